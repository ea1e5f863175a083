// data-only-if="z_source fixed prior" shows a setting only while z_source has one of those values.
export function hideUnusedSettings() {
  const dependants = [...document.querySelectorAll("input[data-only-if], select[data-only-if]")];
  const update = () => {
    for (const input of dependants) {
      const [name, ...values] = input.dataset.onlyIf.split(" ");
      input.disabled = input.closest(".field").hidden = !values.includes(input.form.elements[name].value);
    }
  };
  for (const event of ["change", "input"]) dependants[0]?.form.addEventListener(event, update);
  update();
}
