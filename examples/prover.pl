% A tableau prover for first-order logic.
%
% "Everybody loves somebody" does not imply "somebody is loved by everybody".
% Without the two directives below, Prolog proves that it does, by taking
% X = witness(Y) and Y = witness(X) for a solution.

:- use_module(library(safe_unify)).
:- sound_unification.

% A formula is an atom such as loves(X, Y), or is made with not/1, and/2, or/2,
% implies/2, all/2 and some/2. Each quantifier has a Prolog variable of its own.
theorem(Formula) :-
    normal_form(not(Formula), [], Negation, 0, _),
    refute(Negation, [], [], [], 4).

% normal_form(+Formula, +Universals, -Normal, +Witnesses0, -Witnesses)
% Moves negations inwards, and replaces each existential variable by a witness
% that depends on the universal variables around it.
normal_form(Formula, Universals, Normal, N0, N) :-
    rewrite(Formula, Simpler),
    !,
    normal_form(Simpler, Universals, Normal, N0, N).
normal_form(and(A, B), Universals, and(NormalA, NormalB), N0, N) :-
    !,
    normal_form(A, Universals, NormalA, N0, N1),
    normal_form(B, Universals, NormalB, N1, N).
normal_form(or(A, B), Universals, or(NormalA, NormalB), N0, N) :-
    !,
    normal_form(A, Universals, NormalA, N0, N1),
    normal_form(B, Universals, NormalB, N1, N).
normal_form(all(X, A), Universals, all(X, Normal), N0, N) :-
    !,
    normal_form(A, [X|Universals], Normal, N0, N).
normal_form(some(witness(N0, Universals), A), Universals, Normal, N0, N) :-
    !,
    N1 is N0 + 1,
    normal_form(A, Universals, Normal, N1, N).
normal_form(not(Atom), _, literal(false, Atom), N, N) :-
    !.
normal_form(Atom, _, literal(true, Atom), N, N).

rewrite(implies(A, B), or(not(A), B)).
rewrite(not(not(A)), A).
rewrite(not(and(A, B)), or(not(A), not(B))).
rewrite(not(or(A, B)), and(not(A), not(B))).
rewrite(not(implies(A, B)), and(A, not(B))).
rewrite(not(all(X, A)), some(X, not(A))).
rewrite(not(some(X, A)), all(X, not(A))).

% refute(+Formula, +Pending, +Literals, +FreeVariables, +Instances)
% Closes every branch, with at most Instances uses of all/2 on each.
refute(and(A, B), Pending, Literals, Free, Instances) :-
    refute(A, [B|Pending], Literals, Free, Instances).
refute(or(A, B), Pending, Literals, Free, Instances) :-
    refute(A, Pending, Literals, Free, Instances),
    refute(B, Pending, Literals, Free, Instances).
refute(all(X, A), Pending0, Literals, Free, Instances0) :-
    Instances0 > 0,
    Instances is Instances0 - 1,
    copy_term(instance(X, A, Free), instance(Y, Instance, Free)),
    add_last(Pending0, all(X, A), Pending),
    refute(Instance, Pending, Literals, [Y|Free], Instances).
refute(literal(Sign, Atom), _, Literals, _, _) :-
    opposite(Sign, Opposite),
    element(literal(Opposite, Atom), Literals).
refute(literal(Sign, Atom), [Next|Pending], Literals, Free, Instances) :-
    refute(Next, Pending, [literal(Sign, Atom)|Literals], Free, Instances).

opposite(true, false).
opposite(false, true).

element(X, [X|_]).
element(X, [_|Xs]) :- element(X, Xs).

add_last([], Last, [Last]).
add_last([X|Xs], Last, [X|Ys]) :- add_last(Xs, Last, Ys).

claim('if somebody is loved by everybody, everybody loves somebody',
      implies(some(Y, all(X, loves(X, Y))), all(U, some(V, loves(U, V))))).
claim('if everybody loves somebody, somebody is loved by everybody',
      implies(all(X, some(Y, loves(X, Y))), some(V, all(U, loves(U, V))))).

main :-
    claim(Text, Formula),
    (   theorem(Formula)
    ->  Verdict = proved
    ;   Verdict = 'not proved'
    ),
    write(Text), write(': '), write(Verdict), nl,
    fail.
main.
