// Draws each figure to play with in place of its still. If anything fails, the still stays.
(() => {
  const library = new URL("vega.js", document.currentScript.src);

  async function draw(place) {
    const output = place.closest(".output");
    const spec = JSON.parse(place.dataset.spec);
    const width = () => Math.min(output.clientWidth, 640) || spec.width;
    const { view } = await vegaEmbed(place, { ...spec, width: width() });
    new ResizeObserver(() => view.width(width()).runAsync()).observe(output);
    output.previousElementSibling.classList.add("still");
    place.querySelectorAll(".vega-bind:has([type=radio])").forEach((choices) => {
      choices.role = "radiogroup";
      choices.ariaLabel = choices.querySelector(".vega-bind-name").textContent;
    });
  }

  document.addEventListener("DOMContentLoaded", () => {
    const places = document.querySelectorAll(".explorer");
    if (!places.length) return;
    const script = Object.assign(document.createElement("script"), { src: library });
    script.onload = () => places.forEach(draw);
    document.head.append(script);
  });
})();
