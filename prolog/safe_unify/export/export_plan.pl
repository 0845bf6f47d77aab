:- module(safe_unify_export_plan,
          [ export_plan/4               % +Program0, +Heads, -Program, -Plan
          ]).
:- set_module(base(system)).
:- use_module(library(apply), [maplist/3]).
:- use_module(library(assoc)).
:- use_module(library(lists), [append/2, append/3, member/2]).
:- use_module(library(occurs), [sub_term/2]).
:- use_module(library(pairs), [group_pairs_by_key/2]).
:- use_module(library(terms), [mapsubterms/3]).
:- use_module('../check/sites').
:- use_module('../source/source_clauses', [head_key/2]).
:- use_module('../source/source_program').

/** <module> The verdicts that an export may rely on

An exported program has no flag to fall back on and may run on another Prolog, so it must never
assume as much as a sound load does.
*/

%!  export_plan(+Program0, +Heads, -Program, -Plan) is det.
%
%   Plan is an assoc from the Order of a clause (see source_program/3) to its `Path-Verdict` list,
%   for the entries Heads or, if there are none, for any call from outside. Program describes as
%   unknown each dynamic predicate that the file may give a rule.

export_plan(Program0, Heads, Program, Plan) :-
    Program = Program0.put(options, []),
    findall(entry(Head), member(Head, Heads), Options),
    program_entries(Program, Options, Given),
    findall(Key, ( Key = '<directive>'/0, get_assoc(Key, Program.predicates, _) ), Directives),
    any_entries(Program, Directives, Started),
    append(Given, Started, Entries),
    findall(Clause, asserted(Program, Clause), Asserted),
    findall(Key,
            ( gen_assoc((dynamic)-Key, Program.declared, _),
              once(( member(Clause, Asserted), may_be_rule(Clause, Key) ))
            ),
            Ruled),
    text_readings(Program, Readings),
    forall(( member(Reading, Readings), member(Key, Ruled) ),
           trie_update(Reading.memory, Reading.module:Key, unknown)),
    readings_verdicts(Readings, Entries, Verdicts0),
    (   member(_-(kept(Reason)-_), Verdicts0),
        left_to_the_flag(Reason)
    ->  named_from(Program, Entries, All),
        any_entries(Program, All, Every),
        readings_verdicts(Readings, Every, Verdicts)
    ;   Verdicts = Verdicts0
    ),
    findall(Order-(Path-Verdict),
            ( member(at(_:Key, Number, Path)-(Verdict-_), Verdicts),
              program_clause(Program, Key, Number, clause(_, _, _, Order))
            ),
            Pairs),
    keysort(Pairs, Sorted),
    group_pairs_by_key(Sorted, Groups),
    ord_list_to_assoc(Groups, Plan).

% The planner need not follow what such a goal calls, so any predicate in reach may get any call.
left_to_the_flag(Reason) :-
    Reason \= may_share(_),
    Reason \= always_cyclic(_),
    Reason \= in_callee(_).

% Keys are the predicates whose names can be found by starting from Entries.
named_from(Program, Entries, Keys) :-
    findall(Name-Key, ( gen_assoc(Key, Program.predicates, _), Key = Name/_ ), Pairs),
    group_pairs_by_key(Pairs, Groups),
    ord_list_to_assoc(Groups, ByName),
    findall(Name, ( member(_:Head, Entries), head_key(Head, Name/_) ), Names),
    follow_names(Names, Program, ByName, Keys).

follow_names([], _, _, []).
follow_names([Name|Names], Program, ByName0, Keys) :-
    (   del_assoc(Name, ByName0, Own, ByName)
    ->  findall(Next,
                ( member(Key, Own),
                  program_clause(Program, Key, _, clause(Clause, _, _, _)),
                  sub_term(Term, Clause),
                  callable(Term),
                  head_key(Term, Next/_)
                ),
                Found),
        sort(Found, New),
        append(New, Names, Queue),
        append(Own, More, Keys),
        follow_names(Queue, Program, ByName, More)
    ;   follow_names(Names, Program, ByName0, Keys)
    ).

readings_verdicts(Readings, Entries, Verdicts) :-
    maplist(reading_verdicts(Entries), Readings, Lists),
    append(Lists, Pairs),
    merge_verdicts(export, Pairs, Verdicts).

reading_verdicts(Entries, Reading, Verdicts) :-
    program_verdicts(Reading, Entries, fail, [], Verdicts).

program_subterm(Program, Term) :-
    member(clause(_, clause(Clause, _, _, _)), Program.items),
    sub_term(Term, Clause).

asserted(Program, Clause) :-
    program_subterm(Program, Goal),
    callable(Goal),
    functor(Goal, Name, Arity, _),
    memberchk(Name, [assert, asserta, assertz]),
    (   Arity =:= 0
    ->  true                            % A closure.
    ;   arg(1, Goal, Clause)
    ).

may_be_rule(Clause, _), var(Clause) => true.
may_be_rule(_:Clause, Key) => may_be_rule(Clause, Key).
may_be_rule((Head :- Body), Key) => Body \== true, may_be_head(Head, Key).
may_be_rule((_ => _), _) => true.
may_be_rule(_, _) => fail.

may_be_head(Qualified, Key) :-
    strip_module(Qualified, _, Head),
    (   callable(Head), Head \= _:_
    ->  head_key(Head, Key)
    ;   true
    ).

% Other Prologs read "text" as a list, which unifies where a string does not.
text_readings(Program, Readings) :-
    (   program_subterm(Program, Term),
        string(Term)
    ->  maplist(reading(Program), [string_codes, string_chars], Others),
        Readings = [Program|Others]
    ;   Readings = [Program]
    ).

reading(Program, Convert, Program.put(_{predicates:Predicates, memory:Memory})) :-
    mapsubterms(converted_text(Convert), Program.predicates, Predicates),
    trie_new(Memory).

converted_text(Convert, Text, List) :-
    string(Text),
    call(Convert, Text, List).
