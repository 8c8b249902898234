"""How models and results are shown: typesetting, figures, diagrams, what-if cells."""
