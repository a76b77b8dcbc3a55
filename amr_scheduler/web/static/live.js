// What both pages do. The server draws them; this fetches the parts that change, and sends orders.

const PERIOD_MS = 1000;
const PATIENCE_MS = 5000;
const ORDER_PATIENCE_MS = 15000;
const NEWS_MS = 60000;

export const byId = (id) => document.getElementById(id);
const keyOf = (node) => node.getAttribute?.("data-key") ?? null;

// Changes only what differs, so that focus, selection and scrolling stay where they are.
function morph(old, fresh) {
  if (old.isEqualNode(fresh)) return;
  if (old.nodeType !== Node.ELEMENT_NODE) {
    old.nodeValue = fresh.nodeValue;
    return;
  }
  for (const name of old.getAttributeNames()) {
    if (!fresh.hasAttribute(name)) old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  const kind = (node) => `${node.nodeName} ${keyOf(node)}`;
  const spare = new Map();
  for (const child of old.childNodes) {
    if (!spare.has(kind(child))) spare.set(kind(child), []);
    spare.get(kind(child)).push(child);
  }
  const children = [...fresh.childNodes].map((child) => {
    const match = spare.get(kind(child))?.shift();
    if (match) morph(match, child);
    return match ?? child;
  });
  for (const unused of [...spare.values()].flat()) unused.remove();
  children.forEach((child, index) => {
    if (old.childNodes[index] !== child) old.insertBefore(child, old.childNodes[index] ?? null);
  });
}

async function call(path, patience, options = {}) {
  const abort = new AbortController();
  const timer = setTimeout(() => abort.abort(), patience);
  try {
    const response = await fetch(path, { ...options, signal: abort.signal });
    if (response.status === 401) location.reload();
    return { ok: response.ok, status: response.status, text: await response.text() };
  } finally {
    clearTimeout(timer);
  }
}

const parse = (html) => [...new DOMParser().parseFromString(html, "text/html").body.children];

function show(html) {
  const focused = document.activeElement;
  const around = focused.parentElement?.closest("[tabindex]");
  for (const part of parse(html)) morph(byId(part.id), part);
  // A row that has moved has lost the focus, and one that has gone leaves it to its list.
  if (focused !== document.activeElement) {
    (focused.isConnected ? focused : around)?.focus({ preventScroll: true });
  }
}

let source;
let newest = 0;
let nextRefresh;

export async function refresh() {
  clearTimeout(nextRefresh);
  const turn = ++newest;
  const answer = await call(source.path(), PATIENCE_MS).catch(() => ({ ok: false }));
  if (turn !== newest) return;
  nextRefresh = setTimeout(refresh, PERIOD_MS);
  let isShown = false;
  try {
    if (answer.ok) show(answer.text);
    isShown = answer.ok;
    source.onShown?.();
  } finally {
    byId("offline").hidden = isShown;
    document.body.classList.toggle("offline", !isShown);
  }
}

export function follow(path, onShown) {
  source = { path, onShown };
  document.addEventListener("visibilitychange", refresh);
  refresh();
}

let nextClearing;

// Good news goes away again, so that the next person at a shared screen does not take it for theirs.
export function tell(text, style) {
  const answer = byId("answer");
  answer.textContent = text;
  answer.className = text && `alert ${style}`;
  clearTimeout(nextClearing);
  if (style === "plain") nextClearing = setTimeout(() => tell(""), NEWS_MS);
  if (style === "bad") answer.scrollIntoView({ block: "nearest" });
}

async function send(verb, fields) {
  const headers = { "Content-Type": "application/json" };
  try {
    const options = { method: "POST", headers, body: JSON.stringify(fields) };
    const { status, text } = await call(`/api/${verb}`, ORDER_PATIENCE_MS, options);
    return { status, ...JSON.parse(text) };
  } catch {
    return { success: false, reason: "no answer came; it is safe to try again" };
  } finally {
    refresh();
  }
}

// Sends an order, says what came of it, and returns whether it was taken.
export async function give(verb, fields, done, undone) {
  const answer = await send(verb, fields);
  if (answer.success) tell(`${done}.`, "plain");
  else tell(`${undone}: ${answer.reason}.`, "bad");
  return answer.success;
}

function newId() {
  const bytes = [...crypto.getRandomValues(new Uint8Array(6))];
  return `rq-${bytes.map((byte) => byte.toString(16).padStart(2, "0")).join("")}`;
}

// `requestOf` makes a request of the form's fields, or says why not and returns nothing.
export function takeRequests(form, requestOf) {
  let isSubmitting = false;
  form?.addEventListener("submit", async (event) => {
    event.preventDefault();
    const fields = !isSubmitting && requestOf(Object.fromEntries(new FormData(form)));
    if (!fields) return;
    const id = fields.id.trim() || newId();
    isSubmitting = true;
    tell("Sending…", "plain");
    const answer = await send("submit", { ...fields, id });
    isSubmitting = false;
    if (answer.success) {
      tell(`Requested ${answer.id} for ${fields.destination}.`, "plain");
      form.reset();
    } else if (answer.status < 500 || answer.status === 503) {
      tell(`Not requested: ${answer.reason}.`, "bad");
    } else {
      // It may have arrived. Under the same id, a second try cannot send the medicine twice.
      form.elements.namedItem("id").value = id;
      tell(`Not confirmed: ${answer.reason}.`, "bad");
    }
  });
}

// Opens a dialog about something. The promise gives its fields, or nothing if it is dismissed.
export function ask(name, about) {
  const dialog = byId(name);
  const form = dialog.querySelector("form");
  dialog.querySelector("h2 bdi").textContent = about;
  dialog.returnValue = "";
  form.reset();
  dialog.showModal();
  return new Promise((resolve) => {
    const answer = () => resolve(dialog.returnValue && Object.fromEntries(new FormData(form)));
    dialog.addEventListener("close", answer, { once: true });
  });
}

// By a button's key. Each gets the button's fields.
export const actions = {
  async cancel({ id }) {
    if (!(await ask("cancel", id))) return;
    await give("cancel", { id }, `The cancellation of ${id} is accepted`, `${id} is not cancelled`);
  },

  confirm: (fields) =>
    give("confirm", fields, `${fields.id} is confirmed`, `${fields.id} is not confirmed`),

  async history({ id }) {
    const answer = await call(`/ui/history?id=${encodeURIComponent(id)}`, ORDER_PATIENCE_MS).catch(
      () => ({ text: '{"reason": "no answer came"}' }),
    );
    if (!answer.ok) return tell(`No history: ${JSON.parse(answer.text).reason}.`, "bad");
    byId("events").replaceChildren(...parse(answer.text));
    await ask("history", id);
  },
};

const busy = new WeakSet();

document.addEventListener("click", async (event) => {
  const button = event.target.closest("button[data-fields]");
  if (!button || busy.has(button)) return;
  busy.add(button);
  try {
    await actions[keyOf(button)](JSON.parse(button.dataset.fields));
  } finally {
    busy.delete(button);
  }
});
