// The server draws the page. This fetches the parts that change, and sends the orders.
"use strict";

const PERIOD_MS = 1000;
const PATIENCE_MS = 5000;
const ORDER_PATIENCE_MS = 10000;

const byId = (id) => document.getElementById(id);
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

function show(html) {
  const focused = document.activeElement;
  const parts = new DOMParser().parseFromString(html, "text/html").body.children;
  for (const part of [...parts]) morph(byId(part.id), part);
  // A row that has moved has lost the focus, and one that has gone leaves it to the list.
  if (focused !== document.activeElement) {
    (focused.isConnected ? focused : byId("requests")).focus({ preventScroll: true });
  }
}

let newest = 0;
let nextRefresh;

async function refresh() {
  clearTimeout(nextRefresh);
  const turn = ++newest;
  const path = `/ui/parts?search=${encodeURIComponent(byId("search").value)}`;
  const answer = await call(path, PATIENCE_MS).catch(() => ({ ok: false }));
  if (turn !== newest) return;
  nextRefresh = setTimeout(refresh, PERIOD_MS);
  let isShown = false;
  try {
    if (answer.ok) show(answer.text);
    isShown = answer.ok;
  } finally {
    byId("offline").hidden = isShown;
    document.body.classList.toggle("offline", !isShown);
  }
}

function tell(text, style) {
  byId("answer").textContent = text;
  byId("answer").className = `alert ${style}`;
}

async function order(path, fields) {
  const headers = { "Content-Type": "application/json" };
  try {
    const options = { method: "POST", headers, body: JSON.stringify(fields) };
    const { status, text } = await call(path, ORDER_PATIENCE_MS, options);
    return { status, ...JSON.parse(text) };
  } catch {
    return { success: false, reason: "no answer came; it is safe to try again" };
  } finally {
    refresh();
  }
}

function newId() {
  const bytes = [...crypto.getRandomValues(new Uint8Array(6))];
  return `rq-${bytes.map((byte) => byte.toString(16).padStart(2, "0")).join("")}`;
}

let isSubmitting = false;

byId("submit")?.addEventListener("submit", async (event) => {
  event.preventDefault();
  if (isSubmitting) return;
  const form = event.target;
  const fields = Object.fromEntries(new FormData(form));
  // Refused here, a slip of the finger does not use up the request's id.
  if (fields.origin === fields.destination) {
    tell(`Not requested: ${fields.origin} is both the origin and the destination.`, "bad");
    return;
  }
  const id = fields.id.trim() || newId();
  const numbers = { weight: Number(fields.weight), slots: Number(fields.slots || 1) };
  isSubmitting = true;
  tell("Sending…", "plain");
  const answer = await order("/api/submit", { ...fields, id, ...numbers });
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

let toCancel;

byId("requests").addEventListener("click", (event) => {
  const row = event.target.closest("button")?.closest("tbody");
  if (!row) return;
  toCancel = JSON.parse(keyOf(row));
  byId("question").querySelector("bdi").textContent = toCancel;
  byId("confirm").returnValue = "keep";
  byId("confirm").showModal();
});

byId("confirm").addEventListener("close", async () => {
  if (byId("confirm").returnValue !== "cancel") return;
  const id = toCancel;
  const answer = await order("/api/cancel", { id });
  if (answer.success) tell(`The cancellation of ${id} is accepted.`, "plain");
  else tell(`${id} is not cancelled: ${answer.reason}.`, "bad");
});

byId("search").addEventListener("input", refresh);
document.addEventListener("visibilitychange", refresh);
refresh();
