/* TYPED(reader) is hufflet_i16_reader in a program that is built with -DSHAPE=i16. */

#define TYPED(name) EXPANDED(SHAPE, name)
#define EXPANDED(shape, name) PASTED(shape, name)
#define PASTED(shape, name) hufflet_##shape##_##name
