:- module(bench_paper, [paper_benchmark/0]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(random)).
:- use_module(library(safe_unify)).

/** <module> The speed of the paper's deciders and of moding inference

Each figure is the least CPU time of several rounds, beside that of its yardstick in the same
rounds.
*/

%!  paper_benchmark is det.

paper_benchmark :-
    format("~w~t~38|~t~w~10+~t~w~10+~t~w~8+~n", [wnsto/2, 'ours ms', 'unify ms', ratio]),
    forall(( member(Shape, [list, tree, chain]), member(Nodes, [250_000, 1_000_000, 4_000_000]) ),
           unification_row(Shape, Nodes)),
    format("~n~w~t~38|~t~w~10+~t~w~10+~t~w~8+~n", ['10,000 clauses', 'ours ms', 'load ms', ratio]),
    forall(member(Kind, [tidy, untidy]), moding_rows(Kind, 10_000)).

unification_row(Shape, Nodes) :-
    problem(Shape, Nodes, S, T),
    format(atom(Label), "~w, ~D nodes", [Shape, Nodes]),
    row(Label, wnsto(S, T), unify_with_occurs_check(S, T)).

% Unifiable pairs with about so many nodes in all.
problem(list, Nodes, Variables, Numbers) :-
    Length is Nodes // 4,
    length(Variables, Length),
    numlist(1, Length, Numbers).
problem(tree, Nodes, S, T) :-
    Leaves is Nodes // 5,
    trees(Leaves, S, T).
problem(chain, Nodes, S, T) :-
    Length is Nodes // 8,
    length(Variables, Length),
    foldl(link, Variables, S, T, _, _).

trees(1, S, T) :- !, random_member(S-T, [_-g(_), g(a)-_]).
trees(Leaves, f(S1, S2), f(T1, T2)) :-
    Left is Leaves // 2,
    Right is Leaves - Left,
    trees(Left, S1, T1),
    trees(Right, S2, T2).

link(Next, f(Previous, a), f(Next, a), Previous, Next).

moding_rows(Kind, Count) :-
    set_random(seed(1)),
    generated_program(Kind, Count, Clauses, Query),
    setup_call_cleanup(
        tmp_file_stream(File, Out, [extension(pl)]),
        (   call_cleanup(maplist(portray_clause(Out), Clauses), close(Out)),
            forall(moding_goal(Clauses, Query, Goal), moding_row(Kind, Goal, File))
        ),
        delete_file(File)).

moding_goal(Clauses, _, tidy_program(Clauses, _)).
moding_goal(Clauses, _, nicely_moded_program(Clauses, _)).
moding_goal(Clauses, _, well_3_moded_program(Clauses, _)).
moding_goal(Clauses, _, weakly_tidy_program(Clauses, _, _)).
moding_goal(Clauses, Query, occur_check_free(Clauses, Query, _)).

moding_row(Kind, Goal, File) :-
    functor(Goal, Name, _),
    ( \+ Goal -> Answer = none ; Answer = first ),
    format(atom(Label), "~w ~w: ~w", [Kind, Name, Answer]),
    row(Label, ignore(Goal), in_temporary_module(Module, true, load_files(Module:File, []))).

% Predicates that thread a difference list through calls of random earlier ones. Each also
% calls the one before it, so that the query reaches all.
generated_program(Kind, Count, Clauses, Query) :-
    Last is Count // 2,
    findall(Clause, (between(1, Last, Number), generated_clause(Kind, Number, Clause)), Clauses),
    goal(Last, [_, _, []], Query).

generated_clause(untidy, 1, Clause) :-
    !,
    goal(1, [X, X, f(X)], Head),
    goal(1, [Y, Y, Y], Goal),
    member(Clause, [Head, (Head :- Goal)]).
generated_clause(_, Number, Fact) :-
    goal(Number, [[], List, List], Fact).
generated_clause(_, Number, (Head :- First, Second, Third)) :-
    Previous is max(1, Number - 1),
    random_between(1, Number, Other),
    goal(Number, [[node(A, B, Item)|Rest], [Item|List0], List], Head),
    goal(Previous, [A, List0, List1], First),
    goal(Other, [B, List1, List2], Second),
    goal(Number, [Rest, List2, List], Third).

goal(Number, Arguments, Goal) :-
    atom_concat(p, Number, Name),
    Goal =.. [Name|Arguments].

row(Label, Ours, Yardstick) :-
    findall(A-B, (between(1, 5, _), milliseconds(Ours, A), milliseconds(Yardstick, B)), Rounds),
    pairs_keys_values(Rounds, OurTimes, TheirTimes),
    maplist(min_list, [OurTimes, TheirTimes], [Our, Their]),
    Ratio is Our / Their,
    format("~w~t~38|~t~1f~10+~t~1f~10+~t~2f~8+~n", [Label, Our, Their, Ratio]).

milliseconds(Goal, Time) :-
    statistics(cputime, Start),
    (   \+ \+ Goal
    ->  statistics(cputime, End)
    ;   throw(error(benchmark_failed(Goal), _))
    ),
    Time is (End - Start) * 1000.
