% Code that a choice point can return to outlives a reload, and other retired code does not.
:- use_module(library(safe_unify)).

load(Text) :- setup_call_cleanup(open_string(Text, In), load_files(values, [stream(In)]), close(In)).
generated(Count) :- aggregate_all(count, safe_unify_generated:stands_for(_, _, _), Count).
renew :- load("value(old)."), values([1], _), !, load("value(new)."), values([1], _), !.

holds(redo) :-
    load("value(old)."),
    current_prolog_flag(occurs_check, Flag),
    findall(X, ( values([1], X), load("value(new).") ), Xs),
    set_prolog_flag(occurs_check, Flag),
    Xs == [[old], [new]].
holds(reclaimed) :-
    renew,
    generated(Before),
    forall(between(1, 5, _), renew),
    generated(Before).

:- sound_unification.

values([], []).
values([_|T], [X|Xs]) :- member(_, [1, 2]), value(X), values(T, Xs).
