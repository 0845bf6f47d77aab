% A free-variable tableau prover that reads formulas with named variables.
:- use_module(library(lists)).
:- use_module(library(apply)).

:- op(400, fy, ~).
:- op(500, xfy, &).
:- op(600, xfy, v).
:- op(650, xfy, ==>).
:- op(700, xfy, <==>).

top :-
    findall(Name-Outcome, ( problem(Name, Limit, Formula), attempt(Formula, Limit, Outcome) ), Outcomes),
    memberchk(quantifier_swap-open, Outcomes).

attempt(Formula, Limit, Outcome) :-
    normal(Formula, false, [], [], Normal, 0, _),
    (   between(0, Limit, Instances),
        refute(Normal, [], [], [], Instances)
    ->  Outcome = proved(Instances)
    ;   Outcome = open
    ).

% normal(+Formula, +Sign, +Names, +Universals, -Normal, +Skolems0, -Skolems)
normal(~A, Sign, Names, Us, Normal, K0, K) :-
    !,
    flip(Sign, Flipped),
    normal(A, Flipped, Names, Us, Normal, K0, K).
normal(A ==> B, Sign, Names, Us, Normal, K0, K) :-
    !,
    normal(~A v B, Sign, Names, Us, Normal, K0, K).
normal(A <==> B, Sign, Names, Us, Normal, K0, K) :-
    !,
    normal((A ==> B) & (B ==> A), Sign, Names, Us, Normal, K0, K).
normal(Formula, Sign, Names, Us, Normal, K0, K) :-
    junction(Formula, Sign, Junctor, A, B),
    !,
    normal(A, Sign, Names, Us, NormalA, K0, K1),
    normal(B, Sign, Names, Us, NormalB, K1, K),
    Normal =.. [Junctor, NormalA, NormalB].
normal(Formula, Sign, Names, Us, Normal, K0, K) :-
    quantifier(Formula, Sign, Force, Name, A),
    !,
    (   Force == universal
    ->  Normal = every(X, Body),
        normal(A, Sign, [Name=X|Names], [X|Us], Body, K0, K)
    ;   K1 is K0 + 1,
        Skolem =.. [skolem, K0|Us],
        normal(A, Sign, [Name=Skolem|Names], Us, Normal, K1, K)
    ).
normal(Atom, Sign, Names, _, literal(Sign, Instance), K, K) :-
    substitute(Names, Atom, Instance).

junction(A & B, true, both, A, B).
junction(A & B, false, either, A, B).
junction(A v B, true, either, A, B).
junction(A v B, false, both, A, B).

quantifier(all(X, A), true, universal, X, A).
quantifier(all(X, A), false, existential, X, A).
quantifier(some(X, A), true, existential, X, A).
quantifier(some(X, A), false, universal, X, A).

flip(true, false).
flip(false, true).

substitute(Names, Term, Instance) :-
    (   memberchk(Term=Value, Names)
    ->  Instance = Value
    ;   Term =.. [Name|Arguments],
        maplist(substitute(Names), Arguments, Instances),
        Instance =.. [Name|Instances]
    ).

refute(both(A, B), Agenda, Branch, Free, Instances) :-
    refute(A, [B|Agenda], Branch, Free, Instances).
refute(either(A, B), Agenda, Branch, Free, Instances) :-
    refute(A, Agenda, Branch, Free, Instances),
    refute(B, Agenda, Branch, Free, Instances).
refute(every(X, A), Agenda0, Branch, Free, Instances0) :-
    Instances0 > 0,
    Instances is Instances0 - 1,
    copy_term(Free-X-A, Free-Y-Instance),
    append(Agenda0, [every(X, A)], Agenda),
    refute(Instance, Agenda, Branch, [Y|Free], Instances).
refute(literal(Sign, Atom), Agenda, Branch, Free, Instances) :-
    (   flip(Sign, Flipped),
        closes(literal(Flipped, Atom), Branch)
    ;   Agenda = [Next|Later],
        refute(Next, Later, [literal(Sign, Atom)|Branch], Free, Instances)
    ).

closes(Literal, Branch) :-
    member(Literal, Branch).

problem(quantifier_swap, 9,
        all(x, some(y, r(x, y))) ==> some(y, all(x, r(x, y)))).
problem(drinker, 4,
        some(x, d(x) ==> all(y, d(y)))).
problem(barber, 4,
        ~some(x, all(y, shaves(x, y) <==> ~shaves(y, y)))).
problem(serial_equivalence_is_reflexive, 7,
        all(x, some(y, r(x, y))) & all(x, all(y, r(x, y) ==> r(y, x)))
        & all(x, all(y, all(z, r(x, y) & r(y, z) ==> r(x, z)))) ==> r(a, a)).
problem(four_steps, 6,
        p(z) & all(x, p(x) ==> p(s(x))) ==> p(s(s(s(s(z)))))).
problem(no_fixed_point, 7,
        all(x, r(x, f(x))) & all(x, all(y, r(x, y) ==> r(y, x))) ==> some(x, r(x, x))).
problem(equivalence_associates, 0,
        ((p <==> q) <==> r) ==> (p <==> (q <==> r))).
