// For tables.css. A table of short cells fits a phone as it is.
document.addEventListener("DOMContentLoaded", () => {
  for (const table of document.querySelectorAll("article table.table")) {
    const rows = [...table.querySelectorAll("tbody tr")];
    if (rows.every((row) => row.textContent.length < 30)) continue;
    const names = [...table.querySelectorAll("thead th")].map((cell) => cell.textContent.trim());
    table.classList.add("cards");
    for (const cell of table.querySelectorAll("td")) {
      cell.dataset.column = names[cell.cellIndex] ?? "";
    }
  }
});
