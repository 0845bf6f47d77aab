% Facts are stored with a fresh skeleton of the literal, which keeps first-argument indexing.
:- dynamic contrapositive/3.

attempt(Clauses, Limit, Outcome) :-
    retractall(contrapositive(_, _, _)),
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
             skeleton(Literal, Skeleton),
             assertz(contrapositive(Skeleton, Literal, Subgoals)) )).

skeleton(Term, _) :-
    var(Term),
    !.
skeleton(Term, Skeleton) :-
    Term =.. [Name|Arguments],
    maplist(skeleton, Arguments, Skeletons),
    Skeleton =.. [Name|Skeletons].

ancestor(Literal, Ancestors) :-
    member(Ancestor, Ancestors),
    unify_with_occurs_check(Literal, Ancestor).

extension(Goal, Subgoals) :-
    contrapositive(Goal, Literal, Subgoals),
    unify_with_occurs_check(Goal, Literal).
