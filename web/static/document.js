// Brings the hit into view, unless the reader is coming back to a place of their own.

if (performance.getEntriesByType("navigation")[0]?.type === "navigate") {
  document.querySelector(".prose [aria-current]")?.scrollIntoView({ block: "center" });
}
