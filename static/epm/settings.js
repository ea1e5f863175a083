/** Settings that apply only while another setting has certain values. */

function updateVisibility(inputs) {
  for (const input of inputs) {
    const [controllingName, ...values] = input.dataset.onlyIf.split(" ");
    const applies = values.includes(input.form.elements[controllingName].value);
    input.closest(".field").hidden = !applies;
    input.disabled = !applies;
  }
  for (const card of inputs[0].form.querySelectorAll(".settings > fieldset")) {
    card.hidden = !card.querySelector(".field:not([hidden])");
  }
}

/**
 * Hide and disable each setting that does not apply, now and whenever the form changes. A card left empty is hidden.
 *
 * For example, `data-only-if="z_source fixed prior"` shows a setting only while `z_source` is "fixed" or "prior".
 */
export function hideUnusedSettings() {
  const inputs = [...document.querySelectorAll(":is(input, select, textarea)[data-only-if]")];
  if (inputs.length === 0) {
    return;
  }
  const { form } = inputs[0];
  form.addEventListener("change", () => updateVisibility(inputs));
  form.addEventListener("input", () => updateVisibility(inputs));
  updateVisibility(inputs);
}
