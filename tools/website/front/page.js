// Moves the front page's picture. Every iteration of every run is drawn already; this only chooses which to show.

const figure = document.getElementById("walk");
const runs = [...figure.querySelectorAll(".panels")];
const starts = [...figure.querySelectorAll("[name=start]")];
const slider = figure.querySelector("[type=range]");
const button = figure.querySelector("button");
const STEP_MS = 120;
let timer = null;

function show(iteration) {
  const run = runs[starts.findIndex((start) => start.checked)];
  const captions = JSON.parse(run.dataset.captions);
  slider.max = captions.length - 1;
  slider.value = iteration; // the slider cuts it down to the run's last
  const now = slider.valueAsNumber;
  for (const other of runs) other.hidden = other !== run;
  for (const panel of run.children) {
    panel.querySelectorAll("g").forEach((layer, number) => {
      layer.setAttribute("class", number < now ? "past" : number === now ? "now" : "later");
    });
  }
  figure.querySelector("figcaption").textContent = captions[now];
  slider.setAttribute("aria-valuetext", captions[now]);
}

const atEnd = () => slider.value === slider.max;

function pause() {
  clearInterval(timer);
  timer = null;
  button.textContent = "Play";
}

function play() {
  pause();
  if (atEnd()) show(0);
  button.textContent = "Pause";
  timer = setInterval(() => {
    show(slider.valueAsNumber + 1);
    if (atEnd()) pause();
  }, STEP_MS);
}

// A run plays once by itself, unless the reader has asked their system for less motion.
function begin() {
  pause();
  show(Number.MAX_SAFE_INTEGER);
  if (!matchMedia("(prefers-reduced-motion: reduce)").matches) play();
}

button.onclick = () => (timer ? pause() : play());
slider.onpointerdown = slider.onfocus = pause;
slider.oninput = () => {
  pause();
  show(slider.valueAsNumber);
};
for (const start of starts) start.onchange = begin;
figure.querySelector(".controls").hidden = false;
begin();
