// The operator's page.
import { actions, ask, byId, follow, give, refresh, takeRequests, tell } from "./live.js";

takeRequests(byId("submit"), (fields) => {
  // Refused here, a slip of the finger does not use up the request's id.
  if (fields.origin === fields.destination) {
    return tell(`Not requested: ${fields.origin} is both the origin and the destination.`, "bad");
  }
  const service = fields.service ? Number(fields.service) : null;
  return { ...fields, weight: Number(fields.weight), slots: Number(fields.slots || 1), service };
});

let page = 0;

function turnTo(number) {
  page = number;
  byId("requests").scrollTop = 0;
  return refresh();
}

Object.assign(actions, {
  page: (fields) => turnTo(fields.page),

  async settle({ id }) {
    const word = await ask("settle", id);
    if (word) await give("settle", { id, ...word }, `${id} is settled`, `${id} is not settled`);
  },

  robot(fields) {
    const state = fields.in_service ? "in service" : "out of service";
    return give("robot", fields, `${fields.robot} is ${state}`, `${fields.robot} is not ${state}`);
  },

  async open({ name }) {
    if (!(await ask("open", name))) return;
    await give("close", { name, closed: false }, `${name} is open`, `${name} is not open`);
  },
});

byId("close")?.addEventListener("submit", async (event) => {
  event.preventDefault();
  const { name, until } = Object.fromEntries(new FormData(event.target));
  if (event.submitter?.value === "open") return actions.open({ name });
  const done = until ? `${name} is closed until ${until.replace("T", " ")}` : `${name} is closed`;
  if (await give("close", { name, closed: true, until }, done, `${name} is not closed`)) {
    event.target.reset();
  }
});

for (const name of ["search", "show"]) byId(name).addEventListener("input", () => turnTo(0));
follow(() => {
  const selection = { search: byId("search").value, show: byId("show").value, page };
  return `/ui/parts?${new URLSearchParams(selection)}`;
});
