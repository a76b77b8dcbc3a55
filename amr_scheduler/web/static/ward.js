// A ward's page.
import { byId, follow, takeRequests } from "./live.js";

const place = JSON.parse(byId("ward").dataset.place);
const form = byId("order");

takeRequests(form, ({ way, other, ...fields }) => {
  const [origin, destination] = way === "in" ? [other, place] : [place, other];
  return { ...fields, origin, destination };
});

function nameTheWay() {
  const isIncoming = form.elements.namedItem("way").value === "in";
  byId("way").textContent = isIncoming ? "From" : "To";
  form.querySelector("button").textContent = isIncoming ? "Order" : "Send";
}

form?.addEventListener("change", nameTheWay);
// The fields are reset only after the event.
form?.addEventListener("reset", () => setTimeout(nameTheWay));

let audio;

function chime() {
  audio ??= new AudioContext();
  audio.resume();
  [660, 524].forEach((frequency, index) => {
    const start = audio.currentTime + 0.4 * index;
    const tone = new OscillatorNode(audio, { frequency });
    const gain = new GainNode(audio);
    gain.gain.setValueAtTime(0.4, start).exponentialRampToValueAtTime(0.001, start + 1);
    tone.connect(gain).connect(audio.destination);
    tone.start(start);
    tone.stop(start + 1);
  });
}

// A browser plays nothing before a tap, so the box is not remembered: ticking it is that tap.
byId("sound").checked = false;
byId("sound").addEventListener("change", (event) => event.target.checked && chime());

const title = document.title;
let atDoor = [];

function signal() {
  const before = atDoor;
  atDoor = [...byId("door").querySelectorAll("li")].map((item) => item.dataset.key);
  document.title = atDoor.length ? `Robot at the door – ${title}` : title;
  if (atDoor.every((key) => before.includes(key))) return;
  // Not under the fingers of somebody who is filling in the form.
  if (!form?.contains(document.activeElement) || document.activeElement.matches("button")) {
    scrollTo({ top: 0 });
  }
  if (byId("sound").checked) {
    chime();
    navigator.vibrate?.([200, 100, 200]);
  }
}

follow(() => `/ui/ward?${new URLSearchParams({ place })}`, signal);
