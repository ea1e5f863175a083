/**
 * Guards against keys that are pressed between a save and the next screen, when there is no field to take them.
 *
 * If only the first of them were lost, 12 would be saved as 2. So the whole burst is ignored, and the screen says so.
 *
 * This is not a module, because it must run before the page is drawn. The function keeps its names private.
 */
(() => {
  // A pause of this length ends a burst of typing.
  const QUIET_MS = 500;
  // In sessionStorage. entry.js sets it to "quiet" when a save leaves its page, and a key press makes it "typed".
  const LEAVING_KEY = "epm-leaving";

  let quietTimer = null;

  async function showWarning() {
    const { gettext } = await import("./i18n.js");
    const notice = document.createElement("p");
    notice.className = "notice warning";
    notice.role = "alert";
    notice.textContent = gettext("Keys that you pressed during the save were ignored. Type them again.");
    document.querySelector("main")?.prepend(notice);
  }

  function ignoreUntilQuiet() {
    clearTimeout(quietTimer);
    quietTimer = setTimeout(() => {
      quietTimer = null;
      showWarning();
    }, QUIET_MS);
  }

  /** Note that no save is leaving the page any more. Returns whether one was. */
  function endSave() {
    const state = sessionStorage.getItem(LEAVING_KEY);
    sessionStorage.removeItem(LEAVING_KEY);
    if (state === "typed") {
      ignoreUntilQuiet();
    }
    return Boolean(state);
  }

  /** Say whether a key press enters data, as opposed to a shortcut, an arrow or a held key. */
  function isTyping(event) {
    if (event.ctrlKey || event.metaKey || event.altKey || event.repeat) {
      return false;
    }
    return event.key.length <= 1 || event.key === "Enter" || event.key === "Tab";
  }

  const arrivedBySave = endSave();

  function onKeyDown(event) {
    if (!isTyping(event)) {
      return;
    }
    const isStillLoading = arrivedBySave && !("ready" in document.documentElement.dataset);
    if (sessionStorage.getItem(LEAVING_KEY)) {
      sessionStorage.setItem(LEAVING_KEY, "typed");
    } else if (quietTimer || isStillLoading) {
      ignoreUntilQuiet();
    } else {
      return;
    }
    event.preventDefault();
    event.stopImmediatePropagation();
  }

  addEventListener("keydown", onKeyDown, { capture: true });
  addEventListener("epm-stayed", endSave);
  addEventListener("pageshow", (event) => {
    // The back button can restore a page without running this script again.
    if (event.persisted) {
      sessionStorage.removeItem(LEAVING_KEY);
    }
  });
})();
