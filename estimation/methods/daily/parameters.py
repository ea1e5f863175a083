"""The parameters of the biomass model, by their keys in a result."""

P = "daily_egg_production"
W, F, S, R = ADULT_PARAMETERS = ("female_weight_g", "batch_fecundity", "spawning_fraction", "sex_ratio")
# Daily specific fecundity, R·F·S/W: eggs per gram of mature fish per day.
D = "daily_fecundity_per_g"
P0, Z, BIOMASS = "p0_per_m2", "z_per_day", "biomass_t"

# Key -> name, symbol, unit.
PARAMETERS = {
    P0: ("Production per area", "P₀", "eggs/m² per day"),
    Z: ("Egg mortality", "Z", "per day"),
    P: ("Daily egg production", "P", "eggs/day"),
    W: ("Female weight", "W", "g"),
    F: ("Batch fecundity", "F", "eggs/female"),
    S: ("Spawning fraction", "S", "per day"),
    R: ("Sex ratio", "R", "g female/g"),
    D: ("Daily specific fecundity", "D", "eggs/g per day"),
    BIOMASS: ("Spawning biomass", "B", "t"),
}


def name_of(key: str) -> str:
    """As it reads inside a sentence."""
    return PARAMETERS[key][0].lower()
