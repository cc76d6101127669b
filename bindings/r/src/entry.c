// R looks for this name. Calling into the Rust library also makes the linker keep it.
void R_init_fedquant_extendr(void *dll);

void R_init_fedquant(void *dll) { R_init_fedquant_extendr(dll); }
