"""The Streamlit entry."""

from pages.parts.navigation import navigate

navigate()
