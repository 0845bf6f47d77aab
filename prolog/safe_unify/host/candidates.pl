:- module(safe_unify_candidates,
          [ candidate_clause/4          % +Goal, -Head, -Body, -Reference
          ]).
:- set_module(base(system)).

/** <module> The clauses that a goal would try

No public predicate uses a goal for indexing without unifying it. This must never bind the goal.
Tried on 9.0, 9.2 and 10.1.
*/

:- set_prolog_flag(generate_debug_info, false).

%!  candidate_clause(+Goal, -Head, -Body, -Reference) is nondet.
%
%   `Head :- Body` is a clause of the qualified Goal that indexing does not rule out. The predicate
%   must be readable, and have no `=>` rules.

candidate_clause(Goal, Head, Body, Reference) :-
    '$rule'(Goal, Rule, Reference),
    parts(Rule, Head, Body).

parts((Own :- OwnBody), Head, Body) => Head = Own, Body = OwnBody.
parts(Fact, Head, Body) => Head = Fact, Body = true.
