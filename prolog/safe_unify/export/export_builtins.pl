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
:- use_module('../host/list_internals').
:- use_module('../source/source_clauses', [head_key/2]).
:- use_module('../source/source_imports', [load_directive/4]).
:- use_module('../source/source_program', [describe_source/3]).
:- use_module(export_runtime, [sound_calls_goal/1]).

/** <module> What an export does with a built-in that keeps a check

Context and the notes are those of export_goals.pl. A built-in may be listed here only if its
manual shows what it unifies.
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
sound_form(free_variables(Term, Variables), Context, Sound) -->
    sound_form(term_variables(Term, Variables), Context, Sound).
sound_form(format(Template), _, format(Template)) --> [].
sound_form(format(Template, Arguments), Context, Sound) -->
    plain_template(Template, format(Template, Arguments), Context, Sound).
sound_form(debug(Topic, Template, Arguments), Context, Sound) -->
    plain_template(Template, debug(Topic, Template, Arguments), Context, Sound).
sound_form(format(Sink, Template, Arguments), Context, Sound) -->
    into_sink(Sink, Open, format(Open, Template, Arguments), Context, Goal),
    plain_template(Template, Goal, Context, Sound).
sound_form(with_output_to(Sink, Goal), Context, Sound) -->
    into_sink(Sink, Open, with_output_to(Open, Goal), Context, Sound).
sound_form(predicate_property(Head, Property), Context, Sound) -->
    runtime(outline, [1, Property, Open], Context, Outline),
    { Sound = (Outline, predicate_property(Head, Open), unify_with_occurs_check(Open, Property)) },
    [name('Property' = Open)].
sound_form(Load, _, Load) -->
    { ground(Load), load_directive(Load, [library(_)], _, false) }.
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

% The directive ~@ calls a goal.
plain_template(Template, Goal, Context, Sound) -->
    (   { ground(Template) }
    ->  { catch(text_to_string(Template, Text), error(_, _), fail),
          string_codes(Text, Codes),
          \+ sound_calls_goal(Codes),
          Sound = Goal
        }
    ;   runtime(plain_template, [Template], Context, Test),
        { Sound = (Test, Goal) }
    ).

% Only a sink that is a difference list can make a cycle.
into_sink(Sink, Open, Goal, Context, Sound) -->
    (   { nonvar(Sink), \+ functor(Sink, _, 2) }
    ->  { Open = Sink, Sound = Goal }
    ;   runtime(outline, [1, Sink, Open], Context, Outline),
        { Sound = (Outline, Goal, unify_with_occurs_check(Open, Sink)) },
        [name('Sink' = Open)]
    ).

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
result_argument(recorded/2, 2).
result_argument(recorded/3, 2).
result_argument(nb_current/2, 2).
result_argument(b_getval/2, 2).
result_argument(nb_getval/2, 2).
result_argument(Key, Index) :- internal_result(Key, Index).

%!  unifies_nothing(+Indicator) is semidet.
%
%   The built-in needs no check, once any goals that it is given have been rewritten.

unifies_nothing(Key) :-
    (   calls_only(Keys) ; binds_nothing(Keys) ; binds_to_ground_terms(Keys) ),
    memberchk(Key, Keys),
    !.

calls_only([ call/1, once/1, ignore/1, not/1, forall/2, setup_call_cleanup/3, call_cleanup/2,
             time/1, limit/2, offset/2, distinct/2, call_with_time_limit/2, assertion/1,
             (initialization)/1
           ]).

binds_nothing([ b_setval/2, nb_setval/2, print/1, print/2, write_term/2, write_term/3, writef/1,
                writef/2, portray_clause/1, portray_clause/2, print_message/2, print_term/2,
                listing/0, listing/1, display/1, ttyflush/0, statistics/0, garbage_collect/0,
                debug/1, nodebug/1, reset_gensym/0, reset_gensym/1, abolish_all_tables/0, op/3,
                style_check/1, set_stream/2, set_random/1, sleep/1, erase/1, tell/1, told/0, see/1,
                seen/0, prompt1/1, otherwise/0, require/1, no_style_check/1,
                set_prolog_flag/2, (dynamic)/1
              ]).

binds_to_ground_terms([ gensym/2, statistics/2, get_time/1, random/1, random_between/3, flag/3,
                        shell/1, shell/2, getenv/2, read_line_to_codes/2, read_line_to_string/2,
                        read_file_to_string/3, read_stream_to_codes/2, current_op/3, exists_file/1,
                        concat_atom/2, concat_atom/3, recorda/3, recordz/3,
                        swritef/2, swritef/3, format_time/3, prompt/2, atomic_concat/3,
                        atomics_to_string/2, absolute_file_name/2, absolute_file_name/3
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
