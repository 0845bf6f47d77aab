% Each trap turns on one condition of a rule for a goal that calls other goals.
:- use_module(library(aggregate)).
:- use_module(library(debug)).
:- use_module(library(lists)).
:- use_module(library(solution_sequences)).
:- use_module(library(statistics)).
:- use_module(library(yall)).

same(X, X).
wrap(X, f(X)).
run(Goal) :- call(Goal).
parse(Body, List) :- phrase(Body, List).
call_with(Closure, X) :- call(Closure, X).
unseen(Name, X) :- atom_string(Goal, Name), call(Goal, X).
one(1).
throw_frozen(_) :- freeze(X, ( Y = f(Y) -> throw(cyclic) ; true )), throw(ball(X)).

trap_findall_copies_repeats(X) :- findall(p(A, A), true, [p(X, f(X))]).
trap_findall_binds_nothing(X) :- findall(a, X = b, _), X = f(X).
trap_findall_tail(X) :- findall(a, true, List, X), X = [List].
trap_forall_binds_nothing(X) :- forall(X = a, true), X = f(X).
trap_not_binds_nothing(X) :- not(not(X = a)), X = f(X).
trap_ignore_may_fail(X) :- ignore(( X = a, one(2) )), X = f(X).
trap_aggregate_witness(X) :- aggregate_all(max(N, p(A, A)), one(N), max(_, p(X, f(X)))).
trap_aggregate_least_witness(X) :- aggregate_all(min(N, p(A, A)), one(N), Least), Least = min(_, p(X, f(X))).
trap_aggregate_binds_its_result_first(cyclic) :- aggregate_all(max(1, a), ( nonvar(R), X = f(X) ), R).
trap_aggregate_bare_witness(cyclic) :- same(T, f(W)), aggregate_all(max(N, W), one(N), max(_, V)), V = g(T).
trap_chunk_has_repeats(X) :- findnsols(1, p(A, A), true, [p(X, f(X))]).
trap_chunk_binds_nothing(X) :- findnsols(1, a, X = b, _), X = f(X).
trap_chunk_tail(X) :- findnsols(1, a, true, List, X), X = [List].
trap_chunk_after_a_refused_one(N) :-
    findnsols(1, K-p(A, B), member(K-A-B, [1-C-C, 2-_-_, 3-_-_]), [N-p(X, f(X))|_]).
trap_goal_of_a_chunk(List) :- findnsols(2, a, wrap(X, X), List).
trap_distinct_goal(X) :- distinct(wrap(X, X)).
trap_distinct_leaves_its_witness(X) :- distinct(X, one(_)), X = f(X).
trap_timed_goal(X) :- time(same(X, Y)), X = f(Y).
trap_time_runs_hooks(Seen) :- nb_setval(trap_seen, none), time(true), nb_getval(trap_seen, Seen).
trap_aggregate_bag(X) :- aggregate_all(bag(p(A, A)), true, [p(X, f(X))]).
trap_bagof_aliases_free_variables(X) :- bagof(a, same(X, Y), _), X = f(Y).
trap_bagof_shares_with_the_bag(X) :- bagof(Y, same(X, Y), [Z]), X = f(Z).
trap_setof_shares_between_answers(X) :- setof(N-Y, ( member(N, [1, 2]), same(Y, _) ), [_-X|_]), wrap(X, X).
trap_bagof_leaves_the_template(X) :- same(T, X), bagof(X, one(T), _), X = f(X).
trap_bag_has_repeats(X) :- bagof(p(A, A), true, [p(X, f(X))]).
trap_ball_has_repeats(X) :- catch(throw(p(A, A)), p(X, Y), X = f(Y)).
trap_recovery_undoes_bindings(X) :- catch_with_backtrace(( X = a, throw(up) ), up, X = f(X)).
trap_catcher_has_repeats(Where) :- catch(catch(throw(p(A, f(A))), p(X, X), Where = inner), _, Where = outer).
trap_goal_binds_the_catcher(Where) :-
    catch(catch(( X = p(A, A), throw(p(B, f(B))) ), X, Where = inner), _, Where = outer).
trap_ball_wakes_a_goal(Result) :-
    catch(( catch(unseen("throw_frozen", a), ball(a), true), Result = finite ), cyclic, Result = cyclic).
trap_cleanup_binds(X) :- call_cleanup(true, X = Y), X = f(Y).
trap_cleanup_unifies(X) :- setup_call_cleanup(true, true, ( Y = f(Y) -> X = yes ; X = no )).
trap_assertion_binds_nothing(X) :- assertion(X = a), X = f(X).
trap_closure(X) :- call_with(wrap(X), X).
trap_apply(X) :- apply(wrap(X), [X]).
trap_lambda_parameters(X) :- call([Y, f(Y)]>>true, X, X).
trap_lambda_free_variable(X) :- Lambda = {X}/[Y]>>(Y = f(X)), call_with(Lambda, Z), X = Z.
trap_lambda_without_parameters(X) :- Lambda = {X}/wrap(X), call_with(Lambda, X).
trap_lambda_without_parameters_copies(X) :- Lambda = {}/same(X), call_with(Lambda, a), X = f(X).
trap_grammar_body(X) :- parse(( [X], { true } ), [f(X)]).
trap_grammar_rest(X) :- phrase([a], X, X).
trap_call_dcg(X) :- call_dcg(wrap, X, X).

same_cut_in_a_variable(X) :- Cut = !, run(( member(X, [1, 2]), Cut )).
same_assertion_of_a_test(X) :- assertion(var(X)), assertion(( nonvar(X) ; \+ X == a )).
same_cut_in_an_assertion(X) :- member(X, [1, 2]), assertion(( one(_), ! )).
same_bag_takes_off_a_quantifier(Bag) :- Goal = Y^same(X-Y, 1-2), aggregate_all(bag(X), Goal, Bag).
same_cut_stays_inside(X) :- member(X, [1, 2]), run(!).
same_cut_bound_later(X) :- run(( member(X, [1, 2]), Cut = !, Cut )).
same_condition_in_a_variable(X) :- If = ( true -> X = 1 ), ( If ; X = 2 ).
same_condition_in_a_called_body(X) :- If = ( true -> X = 1 ), run(( If ; X = 2 )).
same_qualified_condition(X) :- ( lists:( true -> X = 1 ) ; X = 2 ).
same_qualified_soft_condition(X) :- ( lists:( true *-> X = 1 ) ; X = 2 ).
same_cut_in_a_grammar_body(X) :- member(X, [1, 2]), parse(( ( [] ; [] ), ! ), []).
same_condition_in_braces(X) :- parse(( { true -> X = 1 } ; { X = 2 } ), []).
same_qualified_closure(X) :- call_with(lists:last([1, 2]), X).
same_closure_after_an_update(X) :- Box = box(same), ( setarg(1, Box, wrap) ; true ), Box = box(Closure), call(Closure, a, X).
same_chunks(Chunk) :- findnsols(2, X, member(X, [1, 2, 3, 4]), Chunk).
same_last_chunk(Chunk) :- findnsols(1, X, ( one(X), same(X, _) ), Chunk).
same_no_chunk(List-Tail) :- findnsols(0, X, one(X), List, Tail).
same_distinct_through_a_lambda(X) :- Lambda = [Y]>>member(Y-_, [1-a, 1-b, 2-a]), distinct(call(Lambda, X)).
same_best_witness(Best) :- aggregate_all(max(N, W), member(N-W, [1-a, 3-b, 2-c]), Best).
same_lambda_copies(X-Y) :- Lambda = [A]>>(A = X), call_with(Lambda, Y).
same_bag_after_an_unknown_goal(Bag) :- bagof(X, A^( unseen("one", A), same(A, X) ; X = 2 ), Bag).
same_bag_with_a_lambda(Bag) :- bagof(X, ( member(X, [1, 2]), call_with(same(X), X) ), Bag).
same_groups_in_order(X-Y-Bag) :- bagof(Z, member(t(Y, X, Z), [t(2, a, p), t(1, b, q)]), Bag).
same_with_one_format(S) :- with_output_to(string(S), format("~w", [x])).
trap_one_of_many_groups(Key) :- term_to_atom(Bagof, bagof), call(Bagof, N, ( between(1, 40, N), Key-Side = k(X, f(X))-N ), _), Side == 20, Key = k(Y, Y).
greatest(List, Max) :- aggregate_all(max(X), member(X, List), Max).
trap_no_solution_binds_the_expression(X) :- aggregate_all(max(X), member(X, []), f(X)).
trap_no_solution_leaves_the_result_open(Y) :- greatest([], f(Y)), Y = g(Y).
moved_before_later(_, A, B, C, C) :- A = f(C, B).
same_clash_before_cycle(yes) :- \+ moved_before_later(_, f(a, f(A, _)), A, A, _).
