% A name gets another meaning after code has been made for it.
:- use_module(library(safe_unify)).

pair(X, X).
other:pair(X, f(X)).
other:last([X], f(X)).

warm(Module) :- forall(between(1, 3, _), Module:walk([1, 2], _)).
first_time(Key, Goal) :- ( flag(Key, 0, 1) -> call(Goal) ; true ).
redefine(Head) :- redefine_system_predicate(Head), assertz(Head).

as_flag(import_module, Rs) :-
    warm(inherits), add_import_module(inherits, other, start), findall(R, inherits:walk([call], R), Rs).
as_flag(hidden_library, Rs) :-
    warm(autoloads), add_import_module(autoloads, other, start), findall(R, autoloads:walk([call], R), Rs).
as_flag(base, Rs) :-
    warm(rebased), set_module(rebased:base(other)), findall(R, rebased:walk([call], R), Rs).
as_flag(redefined, R) :-
    warm(late), first_time(late, redefine(late:plus(_, _, new))), late:walk([call], R).
as_flag(bound_when_compiled, R) :-
    first_time(early, redefine(early:atom_length(_, new))), early:walk([call], R).

:- sound_unification.

inherits:(walk([], _)).
inherits:(walk([H|T], R) :- ( H == call -> pair(R, R) ; true ), walk(T, R)).
autoloads:(walk([], _)).
autoloads:(walk([H|T], R) :- ( H == call -> last([R], R) ; true ), walk(T, R)).
rebased:(walk([], _)).
rebased:(walk([H|T], R) :- ( H == call -> pair(R, R) ; true ), walk(T, R)).
late:(walk([], _)).
late:(walk([H|T], R) :- ( H == call -> plus(1, 1, R) ; true ), walk(T, R)).
early:(walk([], _)).
early:(walk([H|T], R) :- ( H == call -> atom_length(a, R) ; true ), walk(T, R)).
