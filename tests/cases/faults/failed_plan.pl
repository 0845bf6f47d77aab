% A plan that runs out of stack leaves earlier and later plans in working order.
:- use_module(library(safe_unify)).

:- forall(between(1, 30000, N), assertz(big(N, f(_)))), compile_predicates([big/2]).
main :- set_prolog_flag(stack_limit, 4_000_000), small(_), once(lookup(1, _)), other(_), small(_).

:- sound_unification.

small(a).
other(b).
lookup(Key, Value) :- big(Key, Value).
