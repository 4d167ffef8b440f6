// Saves the file that the server has just made: once, however often Streamlit draws this.
export default function ({ data }) {
  if (window.referralLastDownload === data.click) return;
  window.referralLastDownload = data.click;
  const bytes = Uint8Array.from(atob(data.content), (letter) => letter.charCodeAt(0));
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([bytes], { type: data.type }));
  link.download = data.name;
  link.click();
  // Not at once: a browser may first ask where to save it.
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
