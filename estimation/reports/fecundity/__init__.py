"""The words, tables and figures of realised fecundity."""
