:- module(safe_unify_export_builtins,
          [ sound_form//3,              % +Goal, +Context, -Sound
            runtime//4,                 % +Base, +Arguments, +Context, -Goal
            unifies_nothing/1,          % +Name/Arity
            coroutine/1,                % +Name/Arity
            never_checks/2              % +Context, +Module:Name/Arity
          ]).
:- set_module(base(system)).
:- use_module(library(apply), [maplist/2]).
:- use_module(library(lists), [nth1/4, same_length/2]).
:- use_module('../fast/planner', [program_sites/4]).
:- use_module('../source/source_clauses', [head_key/2]).
:- use_module('../source/source_program', [describe_source/3]).

/** <module> What an export does with a built-in that keeps a check

Context and the notes are those of export_goals.pl.
*/

%!  sound_form(+Goal, +Context, -Sound)// is nondet.
%
%   Sound does what Goal does under the flag. The first answer is the best.

sound_form(A = B, _, Sound) -->
    { ( ground(A) ; ground(B) ) -> Sound = (A = B) ; Sound = unify_with_occurs_check(A, B) }.
sound_form(A \= B, _, Sound) -->
    { ( ground(A) ; ground(B) ) -> Sound = (A \= B) ; Sound = (\+ unify_with_occurs_check(A, B)) }.
sound_form(unify_with_occurs_check(A, B), _, unify_with_occurs_check(A, B)) --> [].
sound_form(?=(A, B), _, ( A == B -> true ; \+ unify_with_occurs_check(A, B) )) --> [].
sound_form(Term =.. List, Context, Sound) --> runtime(univ, [Term, List], Context, Sound).
sound_form(compound_name_arguments(Term, Name, List), _,
           (   nonvar(Term)
           ->  compound_name_arguments(Term, Name, Parts), unify_with_occurs_check(Parts, List)
           ;   compound_name_arguments(Built, Name, List), unify_with_occurs_check(Built, Term)
           )) -->
    [name('Parts' = Parts), name('Built' = Built)].
sound_form(must_be(Type, Term), _, must_be(Type, Term)) --> { ground(Type) }.
sound_form(memberchk(X, List), Context, Sound) --> runtime(memberchk, [X, List], Context, Sound).
sound_form(clause(Head, Body), Context, Sound) -->
    { in_own_module(Context) },
    runtime(clause, [Head, Body], Context, Sound).
sound_form(retract(Clause), Context, Sound) -->
    { in_own_module(Context) },
    runtime(retract, [Clause], Context, Sound).
sound_form(retractall(Head), Context, Sound) -->
    { in_own_module(Context) },
    runtime(retractall, [Head], Context, Sound).
sound_form(catch(Goal, Catcher, Recovery), _,
           catch(Goal, Ball,
                 ( unify_with_occurs_check(Ball, Catcher) -> Recovery ; throw(Ball) ))) -->
    [name('Ball' = Ball)].
sound_form(Goal, _, Sound) -->
    { head_key(Goal, Key),
      result_argument(Key, Index),
      Goal =.. [Name|Arguments],
      nth1(Index, Arguments, Wanted, Others),
      nth1(Index, Replaced, Result, Others),
      Call =.. [Name|Replaced],
      ( ground(Wanted) -> Sound = Goal ; Sound = (Call, unify_with_occurs_check(Result, Wanted)) )
    },
    [name('Result' = Result)].

in_own_module(Context) :-
    Context.module == Context.program.module.

% These compute a result from their other arguments and unify it last.
result_argument(arg/3, 3).
result_argument(copy_term/2, 2).
result_argument(copy_term_nat/2, 2).
result_argument(duplicate_term/2, 2).
result_argument(term_variables/2, 2).
result_argument(term_variables/3, 2).
result_argument(findnsols/4, 4).
result_argument(findall/3, 3).
result_argument(findall/4, 3).
result_argument(bagof/3, 3).
result_argument(setof/3, 3).
result_argument(aggregate_all/3, 3).
result_argument(sort/2, 2).
result_argument(sort/4, 4).
result_argument(msort/2, 2).
result_argument(keysort/2, 2).
result_argument(read/1, 1).
result_argument(read/2, 2).
result_argument(b_getval/2, 2).
result_argument(nb_getval/2, 2).
result_argument('$skip_list'/3, 3).
result_argument('$seek_list'/4, 4).
result_argument('$btree_find_node'/5, 4).

%!  unifies_nothing(+Indicator) is semidet.
%
%   The built-in needs no check, once any goals that it is given have been rewritten.

unifies_nothing(Key) :-
    memberchk(Key, [ call/1, once/1, ignore/1, not/1, forall/2, setup_call_cleanup/3,
                     call_cleanup/2, time/1, limit/2, b_setval/2, nb_setval/2
                   ]).

%!  coroutine(+Indicator) is semidet.
%
%   The built-in delays a goal, which could wake between a linear head and the checks after it.

coroutine(Key) :-
    memberchk(Key, [freeze/2, when/2, dif/2, put_attr/3, put_attrs/2]).

%!  runtime(+Base, +Arguments, +Context, -Goal)// is det.
%
%   Goal calls the predicate of export_runtime.pl whose name is `sound_` and Base.

runtime(Base, Arguments, Context, Goal) -->
    { atom_concat(Context.prefix, Base, Name),
      Goal =.. [Name|Arguments],
      length(Arguments, Arity)
    },
    [runtime(Base/Arity)].

%!  never_checks(+Context, +Predicate) is semidet.
%
%   The planner proves every call of Predicate safe.

never_checks(Context, Home) :-
    Program = Context.program,
    (   trie_lookup(Program.memory, never_checks(Home), Known)
    ->  true
    ;   Home = Module:Name/Arity,
        functor(Goal, Name, Arity),
        Goal =.. [_|Arguments],
        Head =.. [probe|Arguments],
        same_length(Arguments, Kinds),
        maplist(=(any), Kinds),
        Entry =.. [probe|Kinds],
        program_sites(describe_probe(Program, (Head :- Module:Goal)), [safe_unify_probe:Entry],
                      fail, Sites),
        ( memberchk(site(_, _, _, kept(_), _), Sites) -> Known = false ; Known = true ),
        trie_insert(Program.memory, never_checks(Home), Known)
    ),
    Known == true.

describe_probe(_, Clause, safe_unify_probe:probe/_, Description) =>
    Description = clauses(none, [Clause]).
describe_probe(Program, _, Predicate, Description) =>
    describe_source(Program, Predicate, Description).
