% A built-in that takes a file name runs the handler of its scheme.
:- use_module(library(safe_unify)).

handler(_, _, true) :- ( Z = f(Z) -> nb_setval(seen, cyclic) ; nb_setval(seen, refused) ).
:- register_iri_scheme(probe, handler, []).

as_flag(exists_file, Seen) :- look, nb_getval(seen, Seen).

:- sound_unification.

walk([], _).
walk([X|Xs], f(X, X)) :- walk(Xs, _).
look :- length(List, 9), walk(List, _), exists_file('probe://x').
