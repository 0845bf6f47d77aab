:- module(test_paper_proofs, []).
:- use_module(library(plunit)).
:- use_module(library(safe_unify)).
:- use_module('../support/paper_support').
:- include('../cases/paper_programs').

summary(proof(Result, Strength, Rules), Name-Strength-Rules) :- functor(Result, Name, _).

% Selects a goal at random among those that the selection rules allow.
select_goal(any, _, Goals, Before, Goal, After) :-
    length(Goals, Count),
    Index is random(Count),
    length(Before, Index),
    append(Before, [Goal|After], Goals).
select_goal(prolog, Moding3, [First|Goals], Before, Goal, After) :-
    is_ready(Moding3, First),
    select_goal(compatible, Moding3, [First|Goals], Before, Goal, After).
select_goal(compatible, Moding3, Goals, Before, Goal, After) :-
    findall(I, (nth0(I, Goals, G), is_ready(Moding3, G)), Ready),
    random_member(Index, Ready),
    length(Before, Index),
    append(Before, [Goal|After], Goals).

is_ready(Moding3, Goal) :- arguments(Moding3, +, Goal, Inputs), ground(Inputs).

% derivations(+Depth, +Clauses, +Rules-Moding3, +Goals, :Unification, :Query): in the tree down
% to Depth, each available unification and each query passes its test.
derivations(0, _, _, _, _, _) :- !.
derivations(_, _, _, [], _, _) :- !.
derivations(_, _, compatible-Moding3, Goals, _, _) :- \+ (member(G, Goals),
                                                          is_ready(Moding3, G)), !.
derivations(Depth, Clauses, Rules-Moding3, Goals, Unification, Query) :-
    call(Query, Goals),
    once(select_goal(Rules, Moding3, Goals, Before, Goal, After)),
    Below is Depth - 1,
    forall(( member(Clause, [Z = Z|Clauses]), copy_term(Clause, Renamed),
             clause_parts(Renamed, Head, Body), functor(Head, Name, Arity),
             functor(Goal, Name, Arity) ),
           (   call(Unification, Goal, Head),
               (   unify_with_occurs_check(Goal, Head)
               ->  append([Before, Body, After], Resolvent),
                   derivations(Below, Clauses, Rules-Moding3, Resolvent, Unification, Query)
               ;   true
               )
           )).

passes(_).
passes(_, _).

query_is(Name, Moding, Goals) :- comma_list(Query, Goals), call(Name, Query, Moding).

% Draws programs and queries until Premise holds.
random_case(Clauses, Goals, Query, Premise) :-
    repeat,
    random_program(Clauses),
    random_query(Query),
    Premise,
    !,
    comma_list(Query, Goals).

proof_holds(Clauses, Goals, proof(Result, Strength, Rules)) :-
    arg(1, Result, Moding3),
    memberchk(Strength-Test, [strong-nsto, weak-wnsto]),
    derivations(5, Clauses, Rules-Moding3, Goals, Test, passes).

% A body with control constructs and built-ins. Its predicates are q/2 and =/2.
random_body(Variables, Depth, Body) :-
    maplist(random_term(Variables, 1), [S, T]),
    (   Depth =:= 0
    ->  random_member(Body, [ q(S, T), q(S, T), S = T, S = T, S \= T, !, var(S), S == T, atom(S),
                              ground(S), functor(S, f, 2), length(S, 1), between(1, 2, S) ])
    ;   Below is Depth - 1,
        maplist(random_body(Variables, Below), [A, B, C]),
        random_member(Body, [(A, B), (A, B), (A, B, C), (A ; B), (A -> B ; C), (A *-> B ; C), \+ A,
                             once(A), ignore(A), forall(A, B)])
    ).

:- dynamic sandbox:p/2, sandbox:q/2.

% Runs in Prolog itself, where the flag reports each binding that would make a cycle.
makes_a_cycle(Clauses, Query) :-
    retractall(sandbox:p(_, _)), retractall(sandbox:q(_, _)),
    forall(member(Clause, Clauses), assertz(sandbox:Clause)),
    with_flag(occurs_check, error, catch((sandbox:Query, fail), error(Formal, _), true)),
    Formal = occurs_check(_, _).

same_answers(Query) :-
    maplist(answers(Query), [true, false], [Sound, Unchecked]),
    Sound =@= Unchecked.

answers(Query, Flag, Answers) :-
    with_flag(occurs_check, Flag, findall(Query, catch(sandbox:Query, error(_, _), true), Answers)).

:- begin_tests(proofs).

test(paper_programs, [forall(member(Name-Query-Expected,
        [ flatten-flatten([X, [X]], _)-(tidy-strong-any),
          quicksort_dl-quicksort([2, 1], _)-(tidy-strong-any),
          normalize-normalize(a+b, _)-(tidy-strong-any),
          nqueens-pqs(s(s(0)), [_, _], _, _)-(well_3_moded-weak-any),
          nqueens-pq(m, L, [L|_], _)-(well_3_moded-weak-any),
          use2-p([a], _, _)-(tidy-strong-any),
          use2-p([a], Y, Y)-(well_3_moded-weak-any),
          derivative-d(_, x, _)-(tidy-strong-any),
          derivative-d(x*x, V, V)-(well_3_moded-weak-any),
          triangle-p(a)-(weakly_tidy-weak-any) ])),
        Summary == Expected]) :-
    once(program(Name, Clauses)),
    occur_check_free(Clauses, Query, Proof),
    valid_occur_check_proof(Clauses, Query, Proof),
    summary(Proof, Summary).
test(no_proof_for_queries_that_need_the_check,
     [forall(member(Name-Query, [nqueens-pq(X, [f(X)], _, _), flatten-flatten_dl([], Y, [a|Y])])),
      fail]) :-
    program(Name, Clauses),
    occur_check_free(Clauses, Query, _).
test(goals_that_may_unify, [forall(member(Goal,
        [ undefined(_), undefined, _, call(_), call(=, X, f(X)), X = f(X), X \= f(X), \+ X = f(X),
          (true ; X = f(X)), (fail -> true ; X = f(X)), forall(true, X = f(X)), arg(1, g(X), f(X)),
          g(X) =.. [g, f(X)], copy_term(Y-Y, X-f(X)), findall(Y-Y, true, [X-f(X)]), other:true,
          catch(throw(Y-Y), X-f(X), true), freeze(X, true), format("~@", [true]) ])), fail]) :-
    occur_check_free([(p :- Goal)], p, _).
test(arithmetic_defines_its_result, Summary == well_3_moded-weak-prolog) :-
    occur_check_free([(p(Y) :- X is 1 + 1, same(X, Y, Y)), same(Z, Z, Z)], p(_), Proof),
    summary(Proof, Summary).
test(branches_are_apart, Proof == proof(tidy([p(-), q(-)]), strong, any)) :-
    occur_check_free([(p(f(X, X)) :- ( var(X) -> q(X) ; q(X) )), q(f(Y, Y))], p(_), Proof).
test(negation_defines_nothing, fail) :-
    occur_check_free([(p :- \+ atom(X), X = f(X))], p, _).
test(a_definition_overrides_a_built_in, fail) :-
    occur_check_free([succ(X, X)], succ(Y, s(Y)), _).
test(an_iso_built_in_cannot_be_redefined, fail) :-
    occur_check_free([arg(_, _, _)], arg(1, g(X), f(X)), _).
test(unreachable_clauses_do_not_count, Proof == proof(tidy([p]), strong, any)) :-
    occur_check_free([p, (q :- undefined)], p, Proof).
test(attributed_query, fail) :-
    freeze(X, Y = f(Y)),
    occur_check_free([p(a)], p(X), _).
test(too_many_branches, fail) :-
    length(Goals, 100),
    maplist(=((true ; true)), Goals),
    comma_list(Body, Goals),
    occur_check_free([(p :- Body)], p, _).
test(checker_rejects, [forall(member(Proof,
        [ proof(tidy([p(+, +)]), strong, any), proof(tidy([p(-, -)]), strong, any),
          proof(tidy([]), strong, any), proof(well_3_moded([p(+, ?)]), strong, any),
          proof(well_3_moded([p(+, -)]), weak, any), proof(well_3_moded([p(?, ?)]), weak, prolog),
          proof(well_3_moded([p(?, +)]), weak, prolog), proof(luck, weak, any) ])), fail]) :-
    valid_occur_check_proof([p(X, X)], p(a, f(Y, Y)), Proof).

:- end_tests(proofs).

:- begin_tests(theorems).

test(resolvents_stay_tidy) :-
    for_seeds(150, ( random_case(Clauses, Goals, Query,
                                 ( M = [p(_, _), q(_, _), _ = _], tidy_program([Z = Z|Clauses], M),
                                   tidy_query(Query, M) )),
                     derivations(4, Clauses, any-_, Goals, nsto, query_is(tidy_query, M)) )).
test(resolvents_stay_well_3_moded) :-
    for_seeds(150, ( random_case(Clauses, Goals, Query,
                                 ( random_moding([+, -, -, ?], M),
                                   well_3_moded_program([Z = Z|Clauses], M),
                                   well_3_moded_query(Query, M) )),
                     derivations(4, Clauses, any-_, Goals, passes,
                                 query_is(well_3_moded_query, M)) )).
test(weakly_linear_heads_under_a_compatible_rule) :-
    for_seeds(300, ( random_case(Clauses, Goals, _,
                                 ( random_moding([+, -], M),
                                   weakly_linear_heads([Z = Z|Clauses], M) )),
                     derivations(4, Clauses, compatible-M, Goals, wnsto, passes) )).
test(weakly_tidy_under_a_compatible_rule) :-
    for_seeds(150, ( random_case(Clauses, Goals, Query,
                                 ( random_moding([+, ?], M3), M = [p(_, _), q(_, _), _ = _],
                                   weakly_tidy_program([Z = Z|Clauses], M3, M),
                                   tidy_query(Query, M) )),
                     derivations(4, Clauses, compatible-M3, Goals, wnsto,
                                 query_is(tidy_query, M)) )).
test(proved_programs_meet_no_offending_unification,
     forall(member(Summary, [ tidy-strong-any, well_3_moded-weak-any, weakly_tidy-weak-any,
                              well_3_moded-weak-prolog, weakly_tidy-weak-prolog ]))) :-
    for_seeds(30, ( random_case(Clauses, Goals, Query,
                                (occur_check_free(Clauses, Query, Proof), summary(Proof, Summary))),
                    valid_occur_check_proof(Clauses, Query, Proof),
                    proof_holds(Clauses, Goals, Proof) )).
test(unproved_programs_do_meet_them) :-
    set_random(seed(1)),
    call_with_inference_limit(
        random_case(Clauses, _, Query,
                    ( comma_list(Query, Goals),
                      \+ proof_holds(Clauses, Goals, proof(tidy([]), weak, any)) )),
        1 000 000, Result),
    Result \== inference_limit_exceeded,
    \+ occur_check_free(Clauses, Query, _).
test(proofs_hold_in_real_prolog, true(Cycles > 100)) :-
    flag(cycles, _, 0),
    for_seeds(3000, ( Variables = [_, _, _, _],
                      maplist(random_term(Variables, 1), [A, B, C, D, E, F]),
                      random_body(Variables, 2, Body),
                      Clauses = [(p(A, B) :- Body), q(C, D)],
                      (   makes_a_cycle(Clauses, p(E, F))
                      ->  flag(cycles, N, N + 1),
                          \+ occur_check_free(Clauses, p(E, F), proof(_, strong, _)),
                          ( occur_check_free(Clauses, p(E, F), _) -> same_answers(p(E, F)) ; true )
                      ;   true
                      ) )),
    flag(cycles, Cycles, 0).

:- end_tests(theorems).
