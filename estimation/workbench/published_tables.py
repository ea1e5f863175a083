"""Published data on northern anchovy, which are the tools' examples and are also used to verify them."""

import numpy as np
import pandas as pd

# Smith and Hewitt (1985, Table 4): stage I eggs per tow, in classes of 2 h from midnight.
TABLE_4 = np.array([3.303, 0.464, 0.462, 0.153, 0.008, 0.039, 0.023, 0.016, 0.007, 0.120, 0.919, 3.265])
# Smith and Hewitt (1985, Table 8): eggs per tow, by stage.
TABLE_8 = np.array([0.77, 5.34, 3.86, 2.79, 2.75, 3.06, 2.28, 1.65, 2.45, 1.86, 0.44])


def los_table_1(stage_vi_at_20_8_h: float = 9) -> pd.DataFrame:
    """Return the mean ages of Lo (1985, Table 1). They are decimal hours, though the heading says hours and minutes.

    The earlier experiment pooled stages VIII and IX, which is stage 8.5 here. The age of stage VI at 20.8 °C is printed
    as 9 h, which seems to be a misprint of 19 h.
    """
    # The later experiment: stages II to XI at each temperature.
    later_ages_h = {
        13.9: (6.82, 16.36, 24.91, 35.88, 44.63, 49.64, 52.5, 61.1, 66.09, 69.79),
        15.2: (6.42, 13.55, 21.12, 30.7, 39.24, 47.13, 52.07, 56.28, 62.63, 65.65),
        16.2: (6.40, 13.14, 20.18, 25.56, 33.2, 38.56, 43.64, 50.48, 54.78, 56.1),
    }
    # The earlier experiment: each stage at these temperatures.
    earlier_temperatures_c = (13.8, 15.2, 16.6, 18.0, 19.4, 20.8)
    earlier_ages_h: dict[float, tuple[float, ...]] = {
        3: (20, 15, 10, 9, 8, 6),
        6: (42, 35, 26, 24, 21, stage_vi_at_20_8_h),
        8.5: (58, 50, 39, 35, 33, 28),
        11: (78, 65, 55, 44, 39, 35),
    }
    rows: list[tuple[float, float, float]] = []
    for temperature_c, ages_h in later_ages_h.items():
        rows += [(temperature_c, stage, age_h) for stage, age_h in enumerate(ages_h, start=2)]
    for stage, earlier_h in earlier_ages_h.items():
        pairs = zip(earlier_temperatures_c, earlier_h, strict=True)
        rows += [(temperature_c, stage, age_h) for temperature_c, age_h in pairs]
    return pd.DataFrame(rows, columns=["temperature_c", "stage", "age_h"], dtype=float)
