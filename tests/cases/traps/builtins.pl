% Each trap turns on one condition of a rule for a built-in.
:- use_module(library(clpfd)).
:- use_module(library(debug)).
:- use_module(library(error)).

same(X, X).
twice(p(X, X)).
twice(none).
holding(X, h(X)).
holding(_, none).

:- table tabled_same/2.
tabled_same(X, X).

:- dynamic fact/2, grows/2.
fact(X, X).

partial(X, More, Before, After) :- '$append'([X|More], After, Before).

cycle_shown(_, _) :- X = f(X), write(cyclic).

linked(X) :- same(X, _).

% The option is passed over on an input stream.
trap_option_left_unbound(X) :- open_string("a", In), set_stream(In, write_errors(X)), same(X, f(X)).

:- multifile user:message_hook/3, error:has_type/2, prolog:debug_print_hook/3.
user:message_hook(trap_message(X, X), _, _).
error:has_type(text(trap), X-X).
prolog:debug_print_hook(trap, _, _:[X, X]).
prolog:debug_print_hook(trap, _, [X, X]).
:- debug(trap).

trap_clause_body_shares(X) :- clause(linked(X), X).
trap_not_unifiable(X) :- \+ X \= f(X).
trap_explicit_check(X) :- ( unify_with_occurs_check(X, f(X)) -> true ; X = g(X) ).
trap_part_of_a_nonlinear_term(X) :- twice(T), arg(1, f(T), p(X, f(X))).
trap_part_shares(X) :- holding(X, T), arg(1, f(T), Y), X = g(Y).
trap_part_is_not_all(X) :- arg(1, f(a, X), Y), ground(Y), X = f(X).
trap_index_is_the_value(X) :- arg(X, f(g(X), _), X).
trap_univ_error_after_a_cycle(X) :- T = [_, X|f(X, X)], T =.. [_|T].
trap_univ(X) :- T =.. [f, X], X = T.
trap_name_arguments(X) :- compound_name_arguments(f(X), _, [Y]), X = g(Y).
trap_variables(X) :- holding(X, T), term_variables(T, [Y]), X = f(Y).
trap_old_name_for_variables(X) :- holding(X, T), free_variables(T, [Y]), X = f(Y).
trap_partial_terminals(X) :- partial(X, [], [f(X)], []).
trap_variables_with_a_tail(X) :- term_variables(a, List, X), X = [List].
trap_variables_before_a_tail(X) :- holding(X, T), term_variables(T, [Y|_], _), X = f(Y).
trap_permutation(X) :- random_permutation([X], [Y]), X = f(Y).
trap_dict_selection(X) :- _{key:Y} :< _{key:X, other:1}, X = f(Y).
trap_dict_selection_is_not_all(X) :- t{key:1} :< t{key:1, other:X}, X = f(X).
trap_dict_overlap_is_not_all(X) :- t{key:1, own:X} >:< t{key:1}, X = f(X).
trap_copy_keeps_repeats(X) :- twice(T), copy_term(T, p(X, f(X))).
trap_duplicate_keeps_repeats(X) :- twice(T), duplicate_term(T, p(X, f(X))).
trap_copy_keeps_a_variable(X) :- copy_term(f(X)-X, Y-X), X = Y.
trap_copy_onto_a_kept_variable(X) :- copy_term_nat(f(X)-X, X-X).
trap_copy_keeps_a_hidden_variable(X) :- holding(X, T), copy_term(T-X, U-X), X = g(U).
trap_copy_at_another_position(X) :- copy_term(p(X, f(X)), p(Y, Y)), same(X, _).
trap_functor_binds(X) :- ( X = Y ; true ), functor(X, f, 2), X = f(A, A), Y = f(B, g(B)).
trap_length_binds_the_end(L) :- L = [_|T], length(L, 3), T = [A, A], L = [_, B, g(B)].
trap_memberchk(X) :- memberchk(X, [f(X)]).
trap_memberchk_extends(X) :- memberchk(X, L), L = [f(X)|_].
trap_read_repeats(X) :- term_to_atom(p(X, f(X)), 'p(A,A)').
trap_read_from_an_atom(X) :- read_term_from_atom('p(A,A)', p(X, f(X)), []).
trap_numbering_skips_attributes(cyclic) :-
    X #> 0, numbervars(X, 0, _, [attvar(skip)]), \+ ground(X), Y = f(Y).
trap_numbering_binds(X) :- numbervars(Y, 0, _, [attvar(skip)]), nonvar(Y), X = f(X).
trap_read_names(X) :- open_string("A.", In), read_term(In, X, [variable_names([_=f(X)])]).
trap_read_from_input(X) :-
    open_string("p(A,A).", In), current_input(Old),
    setup_call_cleanup(set_input(In), read_term(p(X, f(X)), []), set_input(Old)).
trap_dict_access(X) :- Dict = _{key:f(X)}, X = Dict.key.
trap_dict_pairs(X) :- dict_pairs(X, tag, [key-X]).
trap_fact(X) :- fact(X, f(X)).
trap_fact_aliases(X) :- fact(X, Y), X = f(Y).
trap_fact_with_shared_arguments(X) :- holding(X, T), fact(X, T).
trap_fact_becomes_a_rule(X) :-
    retractall(grows(_, _)), assertz((grows(A, _) :- B = f(B), A = 1)), grows(X, _), retractall(grows(_, _)).
trap_table_aliases(X) :- tabled_same(X, Y), X = f(Y).
trap_retractall(N) :-
    retractall(grows(_, _)), assertz(grows(A, A)), retractall(grows(X, f(X))),
    findall(x, retract(grows(_, _)), N).
trap_format_calls(S) :- format(string(S), "~@", [( X = f(X) -> write(yes) ; write(no) )]).
trap_format_after_a_fill(S) :- with_output_to(string(S), format("~`t@", [( X = f(X) -> write(yes) ; true )])).
trap_unknown_format_calls(S) :- atom_string(Format, "~@"), format(string(S), Format, [( X = f(X) -> write(yes) ; true )]).
trap_format_keeps(X) :- T = f(X), format("~@", [nb_linkval(trap, T)]), nb_getval(trap, f(Y)), X = f(Y), nb_setval(trap, []).
trap_write_option_calls(S) :- with_output_to(string(S), write_term(a, [portray_goal(cycle_shown)])).
trap_subsumption_wakes(Seen) :- nb_setval(trap, no), freeze(X, ( Y = f(Y) -> nb_setval(trap, yes) ; true )),
    ignore(subsumes_term(X, a)), nb_getval(trap, Seen).
trap_record_with_reference(X) :- recordz(trap, p(A, A), Made), recorded(trap, p(X, Y), Made), erase(Made), X = f(Y).
trap_current_variable(X) :- b_setval(trap, X), nb_current(trap, Y), X = f(Y), b_setval(trap, []).
trap_link_outlives_backtracking(X) :- T = f(X), \+ \+ nb_linkval(trap, T), nb_getval(trap, f(Y)), X = f(Y), nb_setval(trap, []).
trap_message_hook_binds(X) :- print_message(silent, trap_message(X, Y)), X = f(Y).
trap_debug_hook_binds(X) :- debug(trap, "~w ~w", [X, Y]), X = f(Y).
trap_type_of_the_program(X) :- is_of_type(text(trap), X-Y), X = f(Y).
trap_open_type(X) :- must_be(list(any), [X]), X = f(X).
trap_global_variable(X) :- b_setval(trap, X), b_getval(trap, Y), X = f(Y), b_setval(trap, []).
trap_destructive_update(X) :- T = f(a), setarg(1, T, X), T = f(g(X)).
trap_unknown_goal(X) :- atom_string(Name, "same"), call(Name, X, Y), X = f(Y).
trap_woken_goal(X) :- freeze(Go, X = f(X)), Go = now.
trap_constraint_aliases(X) :- X #= Y + Z, T = f(X), Z = 0, \+ T = f(g(Y)), del_attrs(X), X = f(Y).

same_subsumption(X) :- \+ subsumes_term(X, f(X)).
same_bare_variable_stored(X) :- holding(X, _), \+ \+ nb_setval(trap, X), nb_getval(trap, Y), X = f(Y), nb_setval(trap, []).
same_output_option(Bound) :-
    with_output_to(string(_), write_term(abcdefghijkl, [max_text(5), truncated(T)])), ( var(T) -> Bound = no ; Bound = yes ).
same_numbering(T) :- T = f(X, X, _), numbervars(T, 0, _, [singletons(true)]).
same_option_in_a_library(X) :- option(key(X), [other(1), key(2)]).
same_flag(Value) :- current_prolog_flag(occurs_check, Value).
same_other_flag(Value) :- current_prolog_flag(bounded, Value).
same_format(S) :- with_output_to(string(S), format("~~p")).
same_constrained_cycle(X) :- X #> 0, catch(X = f(X), error(Error, _), true), var(Error).
trap_tag_of_a_list(Tag) :- dict_pairs([a=1], Tag, _), Tag = f(Tag).
trap_flag_holds_a_term(A) :- current_prolog_flag(trap_term, Value), Value = f(A, g(A)).
:- create_prolog_flag(trap_term, f(a), [type(term)]), set_prolog_flag(trap_term, f(X, X)).
