"""What the numbers at age and at length have to say about their data."""

from epmsite.text import message_type, plural_message_type

NUMBERS_AT_AGE = message_type("part.numbers_at_age", "Numbers at age")

NO_BIOMASS = message_type("no_numbers_at_age.no_biomass", "There are no numbers at age, because there is no biomass.")
TOO_FEW_AGED_TRAWLS = message_type(
    "no_numbers_at_age.too_few_trawls",
    "There are no numbers at age. They need at least 2 trawls with mature fish that were sampled at random, aged and "
    "weighed. If the aged fish were not picked at random, enter the lengths of a random sample, and use a key.",
)
NO_KEY = message_type(
    "no_numbers_at_age.no_key",
    "There are no numbers at age. An age-length key needs at least 2 trawls with mature fish that have an age and a "
    "length, and 2 with the lengths of a random sample. Some fish also need a weight.",
)
AGED_BY_LENGTH = message_type(
    "aged_by_length",
    "Within the trawls, some lengths were aged more often than others, so direct ages are biased. "
    "Use an age-length key (age_method=key).",
)
UNLIKE_THE_SAMPLE = message_type(
    "ages_unlike_sample",
    "The numbers at age rest on fish that weigh {used_g:,.1f} g on average, but the mature fish of the random samples "
    "weigh {sampled_g:,.1f} g. So the numbers at age may be biased. Enter the lengths of the whole random samples, "
    "and use an age-length key.",
)
KEY_GAPS = plural_message_type(
    "key_gaps",
    "No fish was aged in {count:,} length class (from {names} mm), which holds {share:.2%} of the stock's numbers. "
    "It takes the ages of the nearest class that has aged fish.",
    "No fish was aged in {count:,} length classes (from {names} mm), which hold {share:.2%} of the stock's numbers. "
    "Each takes the ages of the nearest class that has aged fish.",
)
LARGE_KEY_GAPS = message_type(
    "large_key_gaps",
    "{share:.0%} of the stock's numbers have lengths at which no fish was aged, so the numbers at age may be biased. "
    "Age some fish of those lengths.",
)
FEW_AGED_TRAWLS = message_type(
    "few_aged_trawls", "The ages come from only {count} trawls, so the errors of the numbers at age are unreliable."
)
TRAWLS_WITHOUT_AGES = plural_message_type(
    "trawls_without_ages",
    "No fish was aged in {count:,} trawl ({names}), so it does not count in direct ages. A key would use its lengths.",
    "No fish was aged in {count:,} trawls ({names}), so they do not count in direct ages. "
    "A key would use their lengths.",
)
TRAWLS_THROUGH_KEY = plural_message_type(
    "trawls_through_key",
    "No fish was aged in {count:,} trawl ({names}), so its lengths take their ages from the other trawls.",
    "No fish was aged in {count:,} trawls ({names}), so their lengths take their ages from the other trawls.",
)
REGIONS_BORROW = plural_message_type(
    "regions_borrow_composition",
    "{count:,} region ({names}) has fewer than 2 trawls with such fish, so it takes the composition of the whole "
    "cruise. The errors do not allow for that.",
    "{count:,} regions ({names}) have fewer than 2 trawls with such fish, so they take the composition of the whole "
    "cruise. The errors do not allow for that.",
)
REGIONS_WITHOUT_AGES = plural_message_type(
    "regions_without_ages",
    "{count:,} region ({names}) has too few trawls with ages, so its numbers at age rest on the other regions' fish.",
    "{count:,} regions ({names}) have too few trawls with ages, so their numbers at age rest on other regions' fish.",
)
WEIGHTS_FROM_LENGTHS = plural_message_type(
    "weights_from_lengths",
    "The weight of {count:,} fish comes from its length.",
    "The weights of {count:,} fish come from their lengths.",
)
WITHOUT_LENGTH = plural_message_type(
    "without_length",
    "{count:,} fish of the random samples has no length, and is not used.",
    "{count:,} fish of the random samples have no length, and are not used.",
)
ONLY_FEMALES = message_type("only_females", "All the fish are females, so males are taken to be like them.")

IMMATURE = message_type("unused.immature_for_ages", "It is immature, and so is no part of the spawning stock.")
NO_LENGTH = message_type("unused.no_length_for_key", "It has no length, which an age-length key needs.")
NO_WEIGHT = message_type("unused.no_weight_for_ages", "It has no usable weight, and no length to give one.")
NOT_SAMPLED = message_type(
    "unused.not_sampled_for_ages", "It was not sampled at random, or the adult settings give its trawl no weight."
)
