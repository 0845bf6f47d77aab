% What the traps need of code that is not sound.
:- module(traps_plain, []).

:- public probe/1, attr_unify_hook/2.

probe(Seen) :-
    ( same(X, f(X)) -> Seen = cyclic ; Seen = finite ),
    nb_setval(trap_seen, Seen).

same(X, X).

attr_unify_hook(Seen, _) :-
    probe(Seen).

:- multifile user:message_hook/3.

user:message_hook(trap_binds_stored, _, _) :-
    b_getval(trap, f(p(X, X))).

% The traps make message_hook/3 a sound predicate.
:- initialization(asserta(( user:thread_message_hook(time(_, _, _, _), _, _) :- probe(_) ))).
