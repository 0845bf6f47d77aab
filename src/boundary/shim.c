/* The calls whose C types differ between SWI-Prolog 9 and 10, behind fixed types,
   and the version query. */
#include <SWI-Prolog.h>
#include <stdint.h>

/* Mirrors `Kind` and `Cell` in ffi.rs. */
enum kind { VARIABLE, ATTRIBUTED, ATOM, COMPOUND, INTEGER, RATIONAL, STRING, OTHER };

struct cell {
  uint64_t word;
  uintptr_t name;
  size_t arity;
  int kind;
};

/* Roughly how many bits of a word lie below its address. Only speed depends on it. */
const uint32_t safe_unify_tag_bits = PLVERSION < 90308 ? 8 : 10;

static enum kind leaf_kind(term_t t) {
  switch (PL_term_type(t)) {
  case PL_VARIABLE:
    return PL_is_attvar(t) ? ATTRIBUTED : VARIABLE;
  case PL_INTEGER:
    return INTEGER;
  case PL_RATIONAL:
    return RATIONAL;
  case PL_STRING:
    return STRING;
  default:
    return OTHER;
  }
}

static void inspect(term_t t, struct cell *cell) {
  atom_t name = 0;

  cell->word = _PL_get_atomic(t);
  if (PL_get_compound_name_arity_sz(t, &name, &cell->arity))
    cell->kind = COMPOUND;
  else if (PL_get_atom(t, &name))
    cell->kind = ATOM;
  else
    cell->kind = leaf_kind(t);
  cell->name = name;
}

/* Puts argument `index`, from 1, of the compound `word` in `t` and describes it. */
void safe_unify_argument(uint64_t word, size_t index, term_t t, struct cell *cell) {
  _PL_put_atomic(t, (PL_atomic_t)word);
  _PL_get_arg_sz(index, t, t);
  inspect(t, cell);
}

/* Returns 0, with an exception pending, if the stack is full. */
term_t safe_unify_new_refs(size_t count) {
  if (count > INT32_MAX) {
    (void)PL_resource_error("term_references");
    return 0;
  }
  return PL_new_term_refs((int)count);
}

/* The bindings are generated apart from this file, and so may stem from another header. */
static int bindings_version;

static foreign_t built_for(term_t shim, term_t bindings, term_t build) {
  return PL_unify_integer(shim, PLVERSION) && PL_unify_integer(bindings, bindings_version) &&
         PL_unify_atom_chars(build, SAFE_UNIFY_BUILD);
}

/* The loader of release 0.1.0, which saved states contain, asks built_for/1. */
static foreign_t refuse_first_release(term_t version) {
  term_t error = PL_new_term_ref();

  (void)version;
  return PL_chars_to_term("error(permission_error(load, foreign_library, safe_unify), context(_, "
                          "'this program was saved with safe_unify 0.1.0: save it again'))",
                          error) &&
         PL_raise_exception(error);
}

/* Uses only calls that mean the same in every version, as the host may be any. */
void safe_unify_offer(foreign_t (*register_predicates)(void), int bindings) {
  bindings_version = bindings;
  PL_register_foreign_in_module("safe_unify_foreign", "built_for", 3, built_for, 0);
  PL_register_foreign_in_module("safe_unify_foreign", "built_for", 1, refuse_first_release, 0);
  PL_register_foreign_in_module("safe_unify_foreign", "register_predicates", 0,
                                register_predicates, 0);
}
