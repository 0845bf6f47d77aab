% Built-ins that bind, keep or call more than they seem to.
:- use_module(library(safe_unify)).
:- sound_unification.

:- multifile error:has_type/2, user:message_hook/3.
:- dynamic heard/1.
error:has_type(twins, X-X).
user:message_hook(twins(X, X), _, _).
twins(_, X-X).
:- format_predicate(0'Y, twins(_, _)).
verdict(A, B, V) :- ( A = f(B) -> V = cyclic ; V = refused ).
as_flag(minimum, V) :- aggregate_all(min(X, _), ( X = 1, nonvar(R), verdict(Z, Z, Seen), nb_setval(seen, Seen) ), R), nb_getval(seen, V).
as_flag(bare_witness, V) :- aggregate_all(max(1, W), true, max(_, U)), verdict(W, U, V).
as_flag(own_type, V) :- must_be(twins, A-B), verdict(A, B, V).
as_flag(message_hook, V) :- print_message(informational, twins(A, B)), verdict(A, B, V).
as_flag(format_predicate, V) :- format(atom(_), "~Y", [A-B]), verdict(A, B, V).
as_flag(nb_setarg, V) :- T = f(a), forall(true, nb_setarg(1, T, g(Z, Z))), T = f(g(A, B)), verdict(A, B, V).
as_flag(setarg, V) :- T = f(a, X), setarg(1, T, X), T = f(A, B), verdict(A, B, V).
as_flag(variable_names, V) :- term_string(T, "f(X)", [variable_names([_ = X])]), ( X = T -> V = cyclic ; V = refused ).
as_flag(term_variables, V) :- term_variables(g(A), [B]), verdict(A, B, V).
as_flag(listener, V) :-
    prolog_listen(heard/1, [_, _]>>( X = f(X) -> nb_setval(seen, cyclic) ; nb_setval(seen, refused) )),
    assertz(heard(1)), nb_getval(seen, V).
