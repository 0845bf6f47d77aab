% Choice points are those of the program, for code that looks at them or cuts them.
:- use_module(library(safe_unify)).

is_det(Goal, Det) :- call_cleanup(Goal, Done = true), ( var(Done) -> Det = open ; Det = closed ), !.
as_flag(indexing, Det) :- is_det(app([a, b], [c], _), Det).
as_flag(last_answer, Dets) :- findall(Det, ( call_cleanup(item(_), Done = true), ( var(Done) -> Det = open ; Det = closed ) ), Dets).
% After 9.0, SWI-Prolog crashes at a cut through any cleanup handler, and a guard has one.
:- if(( current_prolog_flag(version, Version), Version < 90100 )).
as_flag(callers_choice, Xs) :- findall(X-Y, ( prolog_current_choice(Choice), member(X, [1, 2]), cut(Choice, Y) ), Xs).
as_flag(choice_after_the_cut, Xs) :- findall(X-Y, ( prolog_current_choice(Choice), member(X, [1, 2]), cut_then(Choice, Y) ), Xs).
as_flag(sound_after_the_cut, R) :- prolog_current_choice(Choice), member(_, [1, 2]), cut_and_try(Choice, R).
:- endif.
as_flag(own_choice, Det) :- is_det(own(_), Det).
as_flag(deterministic, Ds) :- findall(D, asks(D), Ds).
as_flag(dollar, X) :- $(app([a], [], X)).

:- sound_unification.

app([], L, L).
app([H|T], L, [H|R]) :- app(T, L, R).
same(X, X).
item(1).
item(2).
cut(Choice, Y) :- item(Y), prolog_cut_to(Choice).
cut_then(Choice, Y) :- prolog_cut_to(Choice), item(Y).
cut_and_try(Choice, R) :- prolog_cut_to(Choice), ( same(X, f(X)) -> R = cyclic ; R = refused ).
own(X) :- prolog_current_choice(Choice), item(X), prolog_cut_to(Choice).
asks(D) :- item(_), deterministic(D), nonvar(D).
