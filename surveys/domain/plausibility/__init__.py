"""The plausibility checks. They judge the values themselves, and change none.

`registry` lists them, and `checking` runs them on a whole cruise or on the records that are being entered.
"""
