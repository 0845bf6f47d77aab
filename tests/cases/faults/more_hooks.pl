% Every hook that a sound file defines is sound, whoever calls it.
:- use_module(library(safe_unify)).

seen(V) :- nb_getval(seen, V), nb_setval(seen, none).
as_flag(goal_expansion, Goal) :- expand_goal(probe(X, f(X)), Goal).
as_flag(portray, Text) :- format(string(Text), '~p', [probe(X, f(X))]).
as_flag(message_hook, V) :- print_message(informational, probe(X, f(X))), seen(V).
as_flag(message, Lines) :- phrase(prolog:message(probed(X, f(X))), Lines).
as_flag(undefined_global, V) :- gensym(lazy, Name), nb_getval(Name, V).
as_flag(own_type, V) :- ( is_of_type(alike, X-f(X)) -> V = cyclic ; V = refused ).
as_flag(while_loading, V) :- expanded(V).
as_flag(grammar_expansion, V) :- from_a_list(V).

:- sound_unification.

:- multifile user:portray/1, user:message_hook/3, prolog:message//1, user:exception/3, error:has_type/2.
goal_expansion(probe(A, B), V = V) :- ( A = B -> V = cyclic ; V = refused ).
term_expansion(probes(A, A), from_a_list(cyclic)).
term_expansion(probes(_, _), from_a_list(refused)).
user:portray(probe(A, B)) :- ( A = B -> write(cyclic) ; write(refused) ).
user:message_hook(probe(A, B), _, _) :- ( A = B -> nb_setval(seen, cyclic) ; nb_setval(seen, refused) ).
prolog:message(probed(A, B)) --> ( { A = B } -> [cyclic] ; [refused] ).
user:exception(undefined_global_variable, Name, retry) :-
    sub_atom(Name, 0, _, _, lazy), ( memberchk(X, [f(X)]) -> nb_setval(Name, cyclic) ; nb_setval(Name, refused) ).
error:has_type(alike, X-X).
expanded(V) :- expand_goal(probe(X, f(X)), V = _).
probes(X, f(X)).
