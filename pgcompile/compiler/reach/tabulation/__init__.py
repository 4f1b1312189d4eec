"""Stage 3: find every state and transition."""
