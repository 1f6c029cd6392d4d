// Sliders without a kernel: explore() stored one frame for each combination of their values.
document.addEventListener("DOMContentLoaded", () => {
  for (const explorer of document.querySelectorAll(".fj-explorer")) {
    const image = explorer.querySelector("img");
    const sliders = [...explorer.querySelectorAll("input")];
    const first = { src: image.src, alt: image.alt };
    const frames = JSON.parse(explorer.querySelector("script").textContent);

    const show = () => {
      let index = 0;
      for (const slider of sliders) {
        const texts = JSON.parse(slider.dataset.texts);
        index = index * texts.length + slider.valueAsNumber;
        slider.setAttribute("aria-valuetext", texts[slider.valueAsNumber]);
        slider.nextElementSibling.textContent = texts[slider.valueAsNumber];
      }
      Object.assign(image, frames[index] ?? first);
    };

    explorer.addEventListener("input", show);
    show();
  }
});
