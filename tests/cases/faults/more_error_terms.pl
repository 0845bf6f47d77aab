% Errors are those of the flag, with their context.
:- use_module(library(safe_unify)).
:- sound_unification.

:- det(once_only/1).
:- det(never/1).
once_only(1).
once_only(2).
never(X) :- same(X, f(X)).
same(X, X).
matched(f(_)) => true.
guarded(X) :- $, member(X, [1, 2]).
calls_missing(X) :- missing(X), nonvar(X).
runs(Goal) :- Goal, nonvar(Goal).
adds(X, Y) :- Y is X+1.
raised(Goal, Error) :- catch(( Goal, Error = none ), Error, true).
as_flag(declared_det, E) :- raised(once_only(_), E).
as_flag(det_fails, E) :- raised(never(_), E).
as_flag(no_matching_rule, E) :- raised(matched(a), E).
as_flag(rest_is_det, E) :- raised(guarded(_), E).
as_flag(unknown_procedure, E) :- raised(calls_missing(_), E).
as_flag(unbound_goal, E) :- raised(runs(_), E).
as_flag(bad_goal, E) :- raised(runs(( fail, 1 )), E).
as_flag(arithmetic, E-F) :- raised(adds(_, _), E), raised(adds(a, _), F).
as_flag(clause, [E, F, G]) :- raised(clause(_, _), E), raised(clause(atom(_), _), F), raised(clause(1, _, _), G).
as_flag(tries, E-F) :- raised(trie_gen(none, _), E), raised(trie_gen(none, _, _), F).
as_flag(delays, [E, F, G]) :- raised(when(_, true), E), raised(freeze(a, _), F), raised(when(a, true), G).
as_flag(limits, E-F) :- raised(call_with_depth_limit(true, a, _), E), raised(call_with_depth_limit(_, 3, _), F).
as_flag(static_procedure, E-F) :- raised(assertz(adds(1, 2)), E), raised(retract(adds(_, _)), F).
as_flag(globals, E) :- raised(b_getval(never_set, _), E).
as_flag(grammar, E-F) :- raised(phrase(_, []), E), raised(phrase([], a), F).
as_flag(flags, E) :- raised(set_prolog_flag(occurs_check, maybe), E).
