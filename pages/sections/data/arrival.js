// Scrolls to the question that a link named: once, however often Streamlit draws this.
const EVERY_MS = 100;
const MOST_TRIES = 300;

export default function ({ data }) {
  if (window.referralLastArrival === data.visit) return;
  window.referralLastArrival = data.visit;
  let tries = 0;
  let settled = 0;
  // What is above the question grows as the page is drawn, so follow it until the page is still.
  const timer = setInterval(() => {
    const question = document.querySelector(`.st-key-question-${data.question}`);
    question?.scrollIntoView({ block: "start" });
    if (question && document.querySelector('[data-test-script-state="notRunning"]')) settled += 1;
    if (settled > 4 || ++tries > MOST_TRIES) clearInterval(timer);
  }, EVERY_MS);
}
