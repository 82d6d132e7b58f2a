// The live page. Text from the server only ever becomes text; the report is the one exception,
// and the server has escaped that.

const element = (id) => document.getElementById(id);
const inputs = new Map();
let shown = { version: -1, run: null };

// The part of an address after # never leaves the browser.
let token = new URLSearchParams(location.hash.slice(1)).get("token") ?? "";
history.replaceState(null, "", location.pathname);

class Refusal extends Error {}

async function ask(path, body) {
  const headers = token ? { Authorization: `Bearer ${token}` } : {};
  const post = { method: "POST", body: JSON.stringify(body) };
  if (body) headers["Content-Type"] = "application/json";
  const reply = await fetch(path, { headers, ...(body && post) });
  element("login").hidden = reply.status !== 401;
  if (!reply.ok) throw new Refusal(await reply.text());
  return reply;
}

function notice(id, text) {
  element(id).hidden = !text;
  element(id).textContent = text ?? "";
}

// Gives whether the server took it.
async function command(path, body = {}) {
  try {
    show(await (await ask(path, body)).json());
    notice("refusal", null);
    return true;
  } catch (error) {
    notice("refusal", error.message);
    return false;
  }
}

function addInput(setting) {
  const isSwitch = setting.value_name === null;
  const hasChoices = !isSwitch && setting.choices.length > 0;
  const input = document.createElement(hasChoices ? "select" : "input");
  const usual = setting.default ?? "default";
  if (isSwitch) input.type = "checkbox";
  else if (hasChoices) input.append(new Option(setting.default ? `default (${usual})` : usual, ""), ...setting.choices.map((c) => new Option(c)));
  else input.placeholder = usual;
  input.name = setting.name;
  input.addEventListener("change", async () => {
    const value = isSwitch ? String(input.checked) : input.value;
    input.ariaInvalid = String(!(await command("settings", { [setting.name]: value })));
  });

  const label = document.createElement("label");
  label.title = setting.help;
  label.append(setting.unit ? `${setting.name} (${setting.unit})` : setting.name, input);
  element("settings").append(label);
  inputs.set(setting.name, input);
}

function show(state) {
  if (state.version < shown.version) return;
  shown.version = state.version;
  document.title = element("instrument").textContent = `qreadout ${state.instrument}`;
  for (const setting of state.settings) {
    if (!inputs.has(setting.name)) addInput(setting);
    const [input, value] = [inputs.get(setting.name), state.values[setting.name]];
    input.disabled = Boolean(state.other_client);
    if (input.type === "checkbox") input.checked = Boolean(value);
    else if (input !== document.activeElement && input.ariaInvalid !== "true") input.value = value ?? "";
  }

  const own = state.repeating ? (state.error ? "Waiting for other settings" : "Running") : "Stopped";
  element("status").textContent = state.other_client ? `Controlled by ${state.other_client}` : own;
  element("status").className = own === "Running" ? "live" : "";
  element("start").disabled = Boolean(state.other_client);
  element("stop").disabled = !state.repeating;
  element("download").disabled = state.run === null;
  const isStale = !state.is_current || Boolean(state.error);
  element("report").classList.toggle("stale", shown.run !== null && isStale);
  notice("loss", state.loss && `Data lost: ${state.loss}`);
  notice("error", state.error);
}

async function showReport(run) {
  const report = new DOMParser().parseFromString(await (await ask("report")).text(), "text/html");
  // The page has its own notice of a loss, which stays in view.
  report.querySelectorAll("body > .loss, footer").forEach((part) => part.remove());
  element("report").replaceChildren(...report.body.childNodes);
  element("report").dataset.run = shown.run = run;
}

async function follow() {
  let hasWatched = false;
  for (;;) {
    try {
      const state = await (await (hasWatched ? ask(`state?after=${shown.version}`) : ask("watch", {}))).json();
      hasWatched = true;
      if (state.run !== null && state.run !== shown.run) await showReport(state.run);
      show(state);
    } catch (error) {
      // A server that starts again counts from the beginning.
      shown = { version: -1, run: null };
      element("status").textContent = error instanceof Refusal ? error.message : "The server does not answer";
      element("status").className = "";
      element("report").classList.add("stale");
      await new Promise((resume) => setTimeout(resume, 1000));
    }
  }
}

async function download() {
  try {
    const link = document.createElement("a");
    link.href = URL.createObjectURL(await (await ask("data.zip")).blob());
    link.download = `${document.title.replace(" ", "-")}.zip`;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  } catch (error) {
    notice("refusal", error.message);
  }
}

element("start").addEventListener("click", () => command("start"));
element("stop").addEventListener("click", () => command("stop"));
element("download").addEventListener("click", download);
element("token").addEventListener("change", (event) => (token = event.target.value));
follow();
