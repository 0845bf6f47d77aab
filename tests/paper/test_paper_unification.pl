:- module(test_paper_unification, []).
:- use_module(library(plunit)).
:- use_module(library(safe_unify)).
:- use_module('../support/paper_support').
:- include('../cases/unification_pairs').

truth(Goal, Truth) :- ( Goal -> Truth = true ; Truth = false ).

verdicts(S, T, Nsto-Wnsto) :- truth(nsto(S, T), Nsto), truth(wnsto(S, T), Wnsto).

random_pair(p(A, B), p(C, D)) :-
    maplist(random_term([_, _, _], 2), [A, B, C, D]).

some_results(Algorithm, S, T, Results) :-
    findall(S-T-Result, limit(40, mma_run(Algorithm, S, T, _, Result)), Results).

% Result is a failure if there is no finite unifier, and otherwise a most general one.
correct(S-T-failure(_)) :- !, \+ unify_with_occurs_check(S, T).
correct(S-T-Result) :-
    arg(1, Result, Equations),
    copy_term(S-T, Expected-Other),
    unify_with_occurs_check(Expected, Other),
    maplist([L = R]>>unify_with_occurs_check(L, R), Equations),
    S == T,
    S =@= Expected.

semi_solved(Equations) :-
    forall(select(X = Value, Equations, Others),
           (   var(X),
               X \== Value,
               \+ (member(Y = _, Others), Y == X),
               ( var(Value) -> free_of_var(X, Others) ; true )
           )).

% A ring of variables that can be bound in any order. The clash hides behind Y = f(Y, ...),
% which no run can bind, and only a search through the ring's subsets shows that.
tangle(Count, p(Y, Y, [Y|Ring]), p(f(Y, First, a), f(Y, First, b), [Y|Values])) :-
    length(Ring, Count),
    Ring = [First|Rest],
    append(Rest, [First], Rotated),
    maplist(link(Y), Rotated, Values).

link(Y, Next, g(Next, Y)).

size(Term, Size) :- aggregate_all(count, sub_term(_, Term), Size).

norm(Left = Right, Norm) :- size(Left, L), size(Right, R), Norm is 3 ** max(L, R).

value(Equations, Variable, Value) :-
    ( member(Left = Right, Equations), Left == Variable -> Value = Right ; Value = Variable ).

is_among(Term, Variable) :- \+ free_of_var(Variable, Term).

is_linear(Term) :- term_variables(Term, All), term_singletons(Term, Once), same_length(All, Once).

% The unifier in Equations maps Variables to a linear tuple of terms over the variables of T.
linear_on(Equations, Variables, T) :-
    maplist(value(Equations), Variables, Values),
    is_linear(Values),
    forall(( member(Variable, Variables), value(Equations, Variable, Value), Value \== Variable,
             term_variables(Value, Inside), member(Other, Inside) ),
           is_among(T, Other)).

:- begin_tests(deciders).

test(all_pairs_are_there, Count == 255) :-
    aggregate_all(count, pair(_, _, _, _, _), Count).
test(pairs, [forall(pair(S, T, Nsto, Wnsto, _)), Both == [Nsto-Wnsto, Nsto-Wnsto]]) :-
    maplist(verdicts, [S, T], [T, S], Both).
test(nothing_is_bound_or_woken, Verdicts == false-true) :-
    freeze(X, throw(woken)),
    verdicts(p(a, f(X), X), p(b, Y, Y), Verdicts),
    var(X), var(Y).
test(constants_clash_as_in_prolog,
     forall(member(A-B, [1-1.0, 3-1r3, []-'[]', "a"-a, foo-foo(), 0.0- -0.0]))) :-
    wnsto(p(X, A), p(f(X), B)),
    \+ wnsto(p(X, A), p(f(X), A)).
test(linear_and_disjoint_is_nsto) :-
    for_seeds(300, ( random_pair(S, _), random_pair(T, _), ( is_linear(T) -> nsto(S, T) ; true ) )).
test(two_nsto_parts_are_wnsto) :-
    for_seeds(1000, ( random_pair(p(A, B), p(C, D)),
                      (   nsto(A, C), \+ (unify_with_occurs_check(A, C), \+ nsto(B, D))
                      ->  wnsto(p(A, B), p(C, D))
                      ;   true
                      ) )).

:- end_tests(deciders).

:- begin_tests(runs).

test(all_runs_of_a_pair, Runs == [ [decompose(p(X, a) = p(f(X), b)), clash(a = b)]-failure(clash),
                                   [decompose(p(X, a) = p(f(X), b)),
                                    occur_check(X = f(X))]-failure(occur_check) ]) :-
    bagof(Steps-Result, mma_run(mma, p(X, a), p(f(X), b), Steps, Result), Runs).
test(equations_form_a_set, Runs == [[decompose(p(X, X) = p(a, a))]-solved([X = a])]) :-
    bagof(Steps-Result, mma_run(mma, p(X, X), p(a, a), Steps, Result), Runs).
test(cyclic_semi_solved_form, Result == semi_solved([X = Y, Y = f(Y)])) :-
    once(mma_run(mma_minus, g(X, X), g(Y, f(Y)), _, Result)).
test(merge_keeps_the_smaller_term, Merges == [merge(X = g(Y), X = g(g(a)))]) :-
    once(mma_run(mma_minus, p(X, X), p(g(g(a)), g(Y)), Steps, _)),
    include([Step]>>functor(Step, merge, 2), Steps, Merges).
test(each_run_once, Count == Distinct) :-
    bagof(Steps, R^mma_run(mma, p(a, f(X), X), p(a, Y, Y), Steps, R), Runs),
    length(Runs, Count),
    sort(Runs, Sorted),
    length(Sorted, Distinct).
test(runs_give_the_verdicts, [forall((pair(S, T, Nsto, Wnsto, _), term_size(S-T, Size), Size < 16)),
                              All-Some == Nsto-Wnsto]) :-
    truth(\+ mma_run(mma, S, T, _, failure(occur_check)), All),
    truth((mma_run(mma, S, T, _, Result), Result \== failure(occur_check)), Some).
test(mma_is_correct) :-
    for_seeds(150, ( random_pair(S, T), some_results(mma, S, T, Results),
                     maplist(correct, Results) )).
test(mma_minus_solves_over_rational_trees) :-
    for_seeds(150, ( random_pair(S, T), some_results(mma_minus, S, T, Results),
                     forall(member(U-V-Result, Results),
                            (   Result = semi_solved(Equations)
                            ->  semi_solved(Equations), maplist(call, Equations), U == V
                            ;   U \= V
                            )) )).
test(wnsto_makes_the_check_needless, forall(pair(S, T, _, true, _))) :-
    some_results(mma_minus, S, T, Results),
    maplist(correct, Results).
test(wnsto_makes_the_check_needless_at_random) :-
    for_seeds(300, ( random_pair(S, T),
                     ( wnsto(S, T) -> some_results(mma_minus, S, T, Rs),
                       maplist(correct, Rs) ; true ) )).
test(decomposition_lowers_the_norm) :-
    for_seeds(100, ( random_pair(S, T), once(mma_run(mma_minus, S, T, Steps, _)),
                     forall(member(decompose(L = R), Steps),
                            (   L =.. [_|Ls], R =.. [_|Rs],
                                maplist([A, B, Part]>>norm(A = B, Part), Ls, Rs, Parts),
                                norm(L = R, Whole), sum_list(Parts, Sum), Sum < Whole
                            )) )).
test(eliminations_compose_to_the_unifier) :-
    for_seeds(200, ( random_pair(S, T),
                     forall(limit(10, mma_run(mma, S, T, Steps, solved(Equations))),
                            (   convlist([eliminate(Binding), Binding]>>true, Steps, Bindings),
                                maplist(call, Bindings),
                                % What is left are variables that occurred only once.
                                forall(member(X = Value, Equations),
                                       ( X == Value ; var(X), free_of_var(X, Value) )),
                                maplist(call, Equations), S == T
                            )) )).
test(variables_shared_by_two_images) :-
    for_seeds(200, ( random_pair(S, T), term_variables(S-T, Variables),
                     forall(( limit(3, mma_run(mma, S, T, _, solved(Equations))),
                              select(V, Variables, Others), member(W, Others), member(X, Variables),
                              value(Equations, V, A), value(Equations, W, B),
                              is_among(A, X), is_among(B, X) ),
                            (   maplist(is_among(Equations), [V, W]),
                                member(_ = Value, Equations), is_among(Value, X)
                            )) )).
test(unifier_with_a_linear_term) :-
    for_seeds(1000, ( random_pair(S, _), random_pair(T, _), term_variables(S, Variables),
                      (   is_linear(T), once(mma_run(mma, T, S, _, Result)),
                          Result = solved(Equations)
                      ->  linear_on(Equations, Variables, T)
                      ;   true
                      ) )).
test(printing, Text == "(1)  decompose    p(A, A)=p(a, b)\n(5b) merge        A=b and A=a\n\c
                        (2)  clash        b=a\nfailure(clash)\n") :-
    once(mma_run(mma_minus, p(X, X), p(a, b), Steps, Result)),
    with_output_to(string(Text), print_mma_run(Steps, Result)).
test(unknown_algorithm, error(domain_error(mma_algorithm, robinson))) :-
    mma_run(robinson, a, a, _, _).

:- end_tests(runs).

:- begin_tests(unification_limits).

test(long_ring_with_a_clash, Verdicts == false-true) :-
    length(Rest, 1000000),
    append(Rest, [f(First)|a], Shifted),
    append([First|Rest], b, List),
    verdicts(List, Shifted, Verdicts).
test(deep_clash_behind_a_cycle, Verdicts == false-false) :-
    nested(300000, X, Deep),
    verdicts(p(X, X), p(g(Deep, a), g(Deep, b)), Verdicts).
test(many_independent_searches, Verdicts == false-false) :-
    findall(p(X, X)-p(f(X, a), f(X, b)), between(1, 20000, _), Pairs),
    pairs_keys_values(Pairs, S, T),
    verdicts(S, T, Verdicts).
test(shared_terms, Verdicts == [true-true, false-false, false-true]) :-
    maplist(doubled(60), [X, a, g(X)], [Open, Ground, Cyclic]),
    maplist(verdicts(p(Open, X)), [p(Ground, _), p(Cyclic, _), p(Cyclic, a)], Verdicts).
test(run_on_shared_terms, Result == solved([X = a])) :-
    maplist(doubled(60), [X, a], [S, T]),
    once(mma_run(mma, S, T, _, Result)).
test(run_on_long_lists, Count == 1000000) :-
    length(Variables, 1000000),
    numlist(1, 1000000, Numbers),
    once(mma_run(mma, Variables, Numbers, _, solved(Equations))),
    length(Equations, Count).
test(run_on_deep_terms, Result == semi_solved([X = a])) :-
    maplist(nested(300000), [X, a], [S, T]),
    once(mma_run(mma_minus, S, T, _, Result)).
test(cyclic_term, forall(member(C-Goal, [C-nsto(a, C), C-wnsto(C, a),
                                         C-mma_run(mma, C, a, _, _)]))) :-
    \+ \+ ( C = f(C),
            catch((Goal, fail), error(type_error(acyclic_term, Culprit), _), Culprit == C) ).
test(budget, error(resource_error(safe_unify_search_budget))) :-
    tangle(40, S, T),
    with_flag(safe_unify_search_budget, 1000, wnsto(S, T)).
test(interrupt_a_run) :-
    length(Rest, 20000),
    append(Rest, [a], Shifted),
    interrupted(mma_run(mma, [_|Rest], Shifted, _, _)).
test(interrupt) :-
    tangle(40, S, T),
    interrupted(wnsto(S, T)).

:- end_tests(unification_limits).
