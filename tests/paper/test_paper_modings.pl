:- module(test_paper_modings, []).
:- use_module(library(plunit)).
:- use_module(library(safe_unify)).
:- use_module('../support/paper_support').
:- include('../cases/paper_programs').
:- include('../cases/paper_modings').

% Keeps duplicates, so that a solution that comes twice shows.
solutions(Template, Goal, Sorted) :- findall(Template, Goal, All), msort(All, Sorted).

% condition(Definition, ModesOfEachModing, Predicate)
condition(tidy,          [[+, -]],            tidy_program).
condition(nicely_moded,  [[+, -]],            nicely_moded_program).
condition(well_moded,    [[+, -]],            well_moded_program).
condition(well_moded,    [[+, -, ?]],         well_3_moded_program).
condition(weakly_linear, [[+, -, ?]],         weakly_linear_heads).
condition(weakly_tidy,   [[+, -, ?], [+, -]], weakly_tidy_program).

program_by_definition(Definition, Clauses, Modings) :-
    (   member((_ :- Body), Clauses), comma_list(Body, Goals), memberchk(_ = _, Goals)
    ->  All = [Z = Z|Clauses]
    ;   All = Clauses
    ),
    forall(member(Clause, All), by_definition(Definition, Clause, Modings)).

agree(P, Q) :- ( P -> Q ; \+ Q ).

% The pigeonhole principle, which is hard for a SAT solver. seat/N has a position for each
% pigeon and hole, an input if the pigeon sits there, and a last one that is an input.
pigeons(Holes, Clauses, [placed, Mode]) :-
    findall(Clause, pigeon_clause(Holes, Clause), Clauses),
    seats(Holes, [], +, Mode).

% Heads are input linear, so two pigeons cannot share a hole.
pigeon_clause(Holes, Fact) :-
    between(1, Holes, Hole),
    between(0, Holes, One), between(0, Holes, Other), One < Other,
    seats(Holes, [One-Hole-X, Other-Hole-X], _, Fact).
% If a pigeon has only outputs, these goals form a cycle.
pigeon_clause(Holes, (placed :- Body)) :-
    between(0, Holes, Pigeon),
    numlist(1, Holes, All),
    foldl(through_hole(Holes, Pigeon), All, Goals, X, X),
    comma_list(Body, Goals).

through_hole(Holes, Pigeon, Hole, Goal, From, To) :-
    seats(Holes, [Pigeon-Hole-To], From, Goal).

seats(Holes, Entries, Last, Goal) :-
    Arity is (Holes + 1) * Holes + 1,
    functor(Goal, seat, Arity),
    arg(Arity, Goal, Last),
    maplist(seat(Holes, Goal), Entries).

seat(Holes, Goal, Pigeon-Hole-Term) :-
    Position is Pigeon * Holes + Hole,
    arg(Position, Goal, Term).

:- begin_tests(paper_examples).

test(tidy, [forall(program(Name, Clauses)), Found == Expected]) :-
    solutions(M, tidy_program(Clauses, M), Found),
    solutions(M, tidy(Name, M), Expected).
test(well_3_moded, [forall(program(Name, Clauses)), Found == Expected]) :-
    solutions(M, (well_3_moded_program(Clauses, M), weakly_linear_heads(Clauses, M)), Found),
    solutions(M, well_3_moded(Name, M), Expected).
test(weakly_tidy, [forall(weakly_tidy_count(Name, Count)), Counts == [Count, Count]]) :-
    program(Name, Clauses),
    !,
    findall(M3-M, weakly_tidy_program(Clauses, M3, M), Found),
    sort(Found, Distinct),
    maplist(length, [Found, Distinct], Counts).
test(nqueens_is_never_tidy, fail) :-
    program(nqueens, Clauses),
    tidy_program(Clauses, _).
test(nqueens_is_not_nsto_for_a_ground_first_argument, fail) :-
    nsto(pq(m, L, [L|_], _), pq(I, [I|_], [I|_], [I|_])).
test(flatten_is_nicely_moded_backwards_only, Found == [[-, +, -]]) :-
    program(flatten, Clauses),
    findall([A, B, C], ( member([A, B, C], [[+, -, +], [-, +, -]]),
                         nicely_moded_program(Clauses, [flatten(A, B), flatten_dl(A, B, C)]) ),
                         Found).
test(use2_is_not_well_moded, Rules == [undefined_head_output]) :-
    program(use2, Clauses),
    \+ well_moded_program(Clauses, [p(+, -, -)]),
    findall(Rule, moding_violation(well_moded_program(Clauses, [p(+, -, -)]),
                                   violation(_, _, Rule)), Rules).
test(derivative_is_nicely_moded) :-
    program(derivative, Clauses),
    nicely_moded_program(Clauses, [d(-, +, -)]).
test(triangle_is_only_weakly_tidy) :-
    program(triangle, Clauses),
    \+ tidy_program(Clauses, _),
    weakly_tidy_program(Clauses, [p(+), q(?, ?)], [p(+), q(+, -)]).

:- end_tests(paper_examples).

:- begin_tests(modings).

test(inference_finds_what_the_definitions_allow, forall(condition(Definition, [Modes], Name))) :-
    for_seeds(25, ( random_program(Clauses),
                    findall([P, Q], ( any_moding(Modes, [P, Q, E]),
                                      program_by_definition(Definition, Clauses, [[P, Q, E]]) ),
                                      All),
                    sort(All, Expected),
                    solutions(M, call(Name, Clauses, M), Expected) )).
test(tests_and_violations_follow_the_definitions, forall(condition(Definition, Modes, Name))) :-
    for_seeds(400, ( random_program(Program), random_member(Clause, Program),
                     Clauses = [Clause, p(a, a), q(a, a)],
                     maplist(random_moding, Modes, Modings),
                     Claim =.. [Name, Clauses|Modings],
                     agree(program_by_definition(Definition, Clauses, Modings), Claim),
                     agree(Claim, \+ moding_violation(Claim, _)) )).
test(queries, forall(member(Definition-Modes-Name,
                            [ tidy-[+, -]-tidy_query, nicely_moded-[+, -]-nicely_moded_query,
                              well_moded-[+, -]-well_moded_query,
                              well_moded-[+, -, ?]-well_3_moded_query ]))) :-
    for_seeds(300, ( random_query(Query), random_moding(Modes, Moding),
                     agree(by_definition(Definition, (top :- Query), [Moding]),
                           call(Name, Query, Moding)) )).
test(long_occurrence_lists, forall(condition(Definition, Modes, Name))) :-
    for_seeds(150, ( length(Goals, 4), maplist([G]>>random_member(G, [p(_, _), q(_, _)]), Goals),
                     term_variables(Goals, Holes),
                     foldl([H, V, V]>>(maybe(0.8) -> H = V ; true), Holes, X, _),
                     comma_list(Body, Goals),
                     Clauses = [(p(f(X, X, X), f(X, X)) :- Body), (q(a, a) :- Body)],
                     maplist(random_moding, Modes, Modings),
                     Claim =.. [Name, Clauses|Modings],
                     agree(program_by_definition(Definition, Clauses, Modings), Claim) )).
test(partly_bound, [forall(member(Moding-Expected,
                                  [ [q(_), p(+, _)]-[[q(+), p(+, -)], [q(-), p(+, -)]],
                                    [q(+), _]-[[q(+), p(+, -)], [q(+), p(-, +)], [q(+), p(-, -)]],
                                    [p(+, -)|_]-[[p(+, -), q(+)], [p(+, -), q(-)]],
                                    [p(M, M), q(M)]-[[p(-, -), q(-)]] ])),
                    Found == Expected]) :-
    solutions(Moding, tidy_program([q(_), p(X, X)], Moding), Found).
test(one_unknown_in_both_modings, Found == [+, -]) :-
    solutions(M, weakly_tidy_program([p(_)], [p(M)], [p(M)]), Found).
test(equals_takes_one_mode, Found == [[p(+)], [p(-)]]) :-
    \+ tidy_query((X = X), []),
    solutions(M, tidy_program([(p(Y) :- Y = f(_))], M), Found).
test(other_predicates_are_all_input) :-
    tidy_query(other(X, X), []),
    \+ well_moded_query(other(X), []),
    \+ well_moded_query((p(a), _), [p(-)]).
test(empty_program, Moding == []) :-
    tidy_program([], Moding).
test(violation_names_the_callers_terms, Violations == [violation(Clause, Y, cyclic_flow)]) :-
    Clause = (p :- q(Y, Y)),
    bagof(V, moding_violation(tidy_program([q(a, a), Clause], [p, q(+, -)]), V), Violations).
test(nothing_else_is_bound_or_woken, true(attvar(X))) :-
    freeze(X, throw(woken)),
    forall(tidy_program([p(X, X)], _), true),
    once(moding_violation(tidy_program([p(X, X)], [p(+, +)]), _)).
test(bad_input, [forall(member(Goal-Expected,
        [ tidy_program(_, _)-instantiation_error,
          tidy_program([p|_], _)-instantiation_error,
          tidy_program([(_ :- p)], _)-instantiation_error,
          tidy_program(p, _)-type_error(list, p),
          tidy_program([1], _)-type_error(callable, 1),
          tidy_program([(p :- q, "r")], _)-type_error(callable, "r"),
          tidy_program([(:- p)], _)-domain_error(clause, (:- p)),
          tidy_program([(p --> q)], _)-domain_error(clause, (p --> q)),
          tidy_program([p(a)], p(+))-type_error(list, p(+)),
          tidy_program([p(a)], [7])-type_error(callable, 7),
          tidy_program([p(a)], [p(?)])-domain_error(mode, ?),
          tidy_program([p(a)], [])-domain_error(moding, []),
          tidy_program([p(a)], [p(+), p(-)])-domain_error(moding, [p(+), p(-)]),
          tidy_program([p(a)], [p(+), q])-domain_error(moding, [p(+), q]),
          tidy_query(_, [])-instantiation_error,
          tidy_query(p, _)-instantiation_error,
          tidy_query(3, [])-type_error(callable, 3),
          moding_violation(tidy_program([p(a)], [p(_)]), _)-instantiation_error,
          moding_violation(neat, _)-domain_error(moding_claim, neat) ])),
        Formal == Expected]) :-
    catch(Goal, error(Formal, _), true).
test(cyclic_input, [forall(member(Goal, [tidy_program(C, _), tidy_program([], C), tidy_query(C, []),
                                         occur_check_free(C, p, _), occur_check_free([], C, _)])),
                    error(type_error(acyclic_term, _))]) :-
    C = [p|C],
    call(Goal).

:- end_tests(modings).

:- begin_tests(moding_limits).

test(long_list, Found == [[p(+, -)], [p(-, +)], [p(-, -)]]) :-
    length(List, 1000000),
    solutions(M, tidy_program([p(List, List)], M), Found).
test(deep_term_and_long_body, Found == [[p, q(+, -)], [p, q(-, +)]]) :-
    nested(300000, X, Deep),
    length(Links, 50000),
    foldl([q(A, B), A, B]>>true, Links, Deep, _),
    comma_list(Body, Links),
    solutions(M, tidy_program([(p :- Body), q(X, X)], M), Found).
test(shared_term, Found == [[p(-)]]) :-
    doubled(60, _, Term),
    solutions(M, tidy_program([p(Term)], M), Found).
test(shared_body, Found == [[p, q(+)]]) :-
    length(Levels, 60),
    foldl([_, G, (G, G)]>>true, Levels, q(_), Body),
    solutions(M, tidy_program([(p :- Body), q(a)], M), Found).
test(modings_come_lazily, Count == 2000) :-
    functor(Head, p, 300),
    findall(M, limit(2000, tidy_program([Head], M)), Modings),
    sort(Modings, Distinct),
    length(Distinct, Count).
test(hard_problem_when_small, fail) :-
    pigeons(4, Clauses, Moding),
    tidy_program(Clauses, Moding).
test(budget, error(resource_error(safe_unify_search_budget))) :-
    pigeons(12, Clauses, Moding),
    with_flag(safe_unify_search_budget, 1000, tidy_program(Clauses, Moding)).
test(interrupt) :-
    pigeons(12, Clauses, Moding),
    interrupted(tidy_program(Clauses, Moding)).

:- end_tests(moding_limits).
