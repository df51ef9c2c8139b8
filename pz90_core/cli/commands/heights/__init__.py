"""Heights and quasigeoids."""
