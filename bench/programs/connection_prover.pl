% Model elimination on asserted contrapositives, with iterative deepening.
:- use_module(library(lists)).
:- use_module(library(apply)).

:- dynamic contrapositive/2.

top :-
    findall(Name-Outcome, ( problem(Name, Limit, Clauses), attempt(Clauses, Limit, Outcome) ), Outcomes),
    memberchk(quantifier_swap-open, Outcomes).

attempt(Clauses, Limit, Outcome) :-
    retractall(contrapositive(_, _)),
    maplist(store_clause, Clauses),
    (   between(1, Limit, Depth),
        prove(goal, [], Depth, Proof)
    ->  proof_size(Proof, Size),
        Outcome = proved(Depth, Size)
    ;   Outcome = open
    ).

store_clause(Clause) :-
    forall(select(Literal, Clause, Others),
           ( maplist(negate, Others, Subgoals),
             assertz(contrapositive(Literal, Subgoals)) )).

negate(-Atom, Atom) :- !.
negate(Atom, -Atom).

prove(Goal, Ancestors, Depth, Proof) :-
    \+ repeated(Goal, Ancestors),
    negate(Goal, Negation),
    (   ancestor(Negation, Ancestors),
        Proof = reduction(Goal)
    ;   Depth > 0,
        Deeper is Depth - 1,
        extension(Goal, Subgoals),
        prove_all(Subgoals, [Goal|Ancestors], Deeper, Proofs),
        Proof = extension(Goal, Proofs)
    ).

prove_all([], _, _, []).
prove_all([Goal|Goals], Ancestors, Depth, [Proof|Proofs]) :-
    prove(Goal, Ancestors, Depth, Proof),
    prove_all(Goals, Ancestors, Depth, Proofs).

repeated(Goal, Ancestors) :-
    member(Ancestor, Ancestors),
    Ancestor == Goal.

ancestor(Literal, Ancestors) :-
    member(Literal, Ancestors).

extension(Goal, Subgoals) :-
    contrapositive(Goal, Subgoals).

proof_size(reduction(_), 1).
proof_size(extension(_, Proofs), Size) :-
    maplist(proof_size, Proofs, Sizes),
    sum_list([1|Sizes], Size).

problem(quantifier_swap, 6,
        [ [loves(X, partner(X))],
          [goal, -loves(critic(Y), Y)] ]).
problem(involutions_commute, 5,
        [ [product(e, X1, X1)], [product(X2, e, X2)], [product(X3, X3, e)], [product(a, b, c)],
          [-product(X, Y, U), -product(Y, Z, V), -product(U, Z, W), product(X, V, W)],
          [-product(A, B, P), -product(B, C, Q), -product(A, Q, R), product(P, C, R)],
          [goal, -product(b, a, c)] ]).
problem(implication_is_transitive, 5,
        [ [theorem(i(A, i(_, A)))],
          [theorem(i(i(P, i(Q, R)), i(i(P, Q), i(P, R))))],
          [theorem(Y), -theorem(i(X, Y)), -theorem(X)],
          [goal, -theorem(i(i(b, c), i(i(a, b), i(a, c))))] ]).
problem(union_commutes, 6,
        [ [-in(X1, A1), in(X1, union(A1, _))],
          [-in(X2, B2), in(X2, union(_, B2))],
          [-in(X3, union(A3, B3)), in(X3, A3), in(X3, B3)],
          [subset(A4, B4), in(outlier(A4, B4), A4)],
          [subset(A5, B5), -in(outlier(A5, B5), B5)],
          [-subset(A6, B6), -in(X6, A6), in(X6, B6)],
          [goal, -subset(union(a, b), union(b, a))] ]).
problem(nothing_exceeds_itself, 5,
        [ [less(X, s(X))],
          [-less(A, B), -less(B, C), less(A, C)],
          [-less(M, N), less(s(M), s(N))],
          [goal, -less(Y, Y)] ]).
