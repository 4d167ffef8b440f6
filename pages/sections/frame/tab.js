// Holds this tab's token, and hands the earlier one back after a reload. It sees none of the data.
const NAME = "referral-bias";

function read() {
  try {
    return JSON.parse(sessionStorage.getItem(NAME)) ?? {};
  } catch {
    return {};
  }
}

function write(note) {
  try {
    sessionStorage.setItem(NAME, JSON.stringify(note));
  } catch {
    // A browser that blocks storage still gets a working page, which a reload starts afresh.
  }
}

// Streamlit reconnects without running the page, so a server that has lost this tab would not find out.
function whenReconnected(callback) {
  const app = document.querySelector("[data-test-connection-state]");
  window.referralReconnection?.disconnect();
  if (app === null) return;
  window.referralReconnection = new MutationObserver(() => {
    if (app.dataset.testConnectionState === "CONNECTED") callback();
  });
  window.referralReconnection.observe(app, { attributeFilter: ["data-test-connection-state"] });
}

export default function ({ data, setStateValue }) {
  if (data.forgotten) {
    write({ forgotten: true });
    location.reload();
    return;
  }
  whenReconnected(() => setStateValue("earlier", { reconnected: Date.now() }));
  const earlier = read();
  const worthTelling = data.awaited || earlier.hadWork || earlier.forgotten;
  if (!data.heard && earlier.token !== data.token && worthTelling) {
    setStateValue("earlier", { ...earlier, to: data.token });
  } else {
    write({ token: data.token, hadWork: data.hasWork });
  }
}
