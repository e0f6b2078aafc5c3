// What the reader has picked and typed. It lives in the address, so that a reload or a link keeps it.

// A value under `key` in the address. Every part of the page that shows it follows it.
function addressed(key) {
  const stored = () => new URLSearchParams(location.hash.slice(1));
  const listeners = [];
  const state = {
    value: stored().get(key) ?? "",
    set(value) {
      const all = stored();
      if (value) all.set(key, value);
      else all.delete(key);
      history.replaceState(null, "", `#${all}`);
      this.value = value;
      keepingFocus(() => listeners.forEach((listener) => listener(value)));
    },
    toggle(value) {
      this.set(value === this.value ? "" : value);
    },
    follow(listener) {
      listeners.push(listener);
      listener(this.value);
    },
  };
  addEventListener("hashchange", () => state.set(stored().get(key) ?? ""));
  return state;
}

// The name of the picked device, and the words in the search box.
const [selection, query] = [addressed("device"), addressed("search")];

// Does `redraw`. If that replaces the control with the focus, its successor or else its section gets it.
function keepingFocus(redraw) {
  const focused = document.activeElement;
  const home = focused?.closest("section");
  redraw();
  if (!home || focused.isConnected) return;
  const isSuccessor = (control) => control.dataset.key === focused.dataset.key;
  ([...home.querySelectorAll("[data-key]")].find(isSuccessor) ?? home).focus({ preventScroll: true });
}

// Scrolls to a section, and gives the focus to its search box if it has one.
function goTo(id) {
  const target = document.getElementById(id);
  target.scrollIntoView();
  (target.querySelector("input") ?? target).focus({ preventScroll: true });
}
