:- module(safe_unify_source_program,
          [ source_program/3,           % +Files, +Options, -Program
            items_program/3,            % +File, +Items, -Program
            program_unit/3,             % +Program, ?Module, -Unit
            defines/2,                  % +Unit, +Name/Arity
            describe_source/3,          % +Program, +Module:Name/Arity, -Description
            resolve_predicate/4,        % +Program, +Module:Name/Arity, -Home, -Description
            open_key/3,                 % +Program, +Name/Arity, -Key
            program_clause/4,           % +Program, +Name/Arity, +Number, -Clause
            public_predicates/2,        % +Program, -Keys
            written_name/2,             % +Key, -Name/Arity
            written_head/3              % +Program, +Stored, -Head
          ]).
:- set_module(base(system)).
:- use_module(library(apply), [convlist/3, exclude/3, foldl/4, maplist/3]).
:- use_module(library(assoc)).
:- use_module(library(lists), [append/2, member/2]).
:- use_module(library(option), [option/2]).
:- use_module(library(pairs), [group_pairs_by_key/2, pairs_keys_values/3]).
:- use_module(library(solution_sequences), [distinct/2]).
:- use_module('../fast/describe', [describe_loaded/2, describe_library/3]).
:- use_module(source_clauses).
:- use_module(source_imports, [load_directive/4, predicate_key/2]).
:- use_module(source_reader).

/** <module> The program that source files would load

The planner analyses only closed predicates. The clauses that a file gives to open ones (dynamic,
multifile, or of another module), and its directives, are therefore kept under invented names,
which nothing calls. A module with text that could not be read must never be taken as known.
*/

%!  source_program(+Files, +Options, -Program:dict) is det.
%
%   Reads Files with the Options of read_sources/3. A program has a unit for each of its modules.
%   Program is the unit of the first file, with these keys added:
%
%     - files: Files
%     - units: an assoc from each module to its unit
%     - rivals: the files of modules whose name an earlier one has taken
%     - memory: a trie of the descriptions given so far
%
%   The keys of a unit are:
%
%     - file, module
%     - role: `named` if it holds one of Files, else `library` if it is loaded as one, else `loaded`
%     - exports: a list of Name/Arity, or `all` if File is no module
%     - items: as from read_sources/3, each clause and each goal of a directive followed by
%       `clause(Key, clause(Clause, Positions, Origin, Order))`, where Order counts these from 1
%     - predicates: an assoc from Name/Arity to a compound of those `clause/4` terms
%     - declared: an assoc from Kind-Name/Arity to a detail, such as the `meta_predicate` head
%     - options: those that the file's own directives give
%     - problems: a list of `problem(Severity, File:Line:Column, Problem)`

source_program(Files, Options, Program) :-
    read_sources(Files, Options, Items),
    phrase(module_units(Items, Files, loaded), Modules),
    (   member(File, Files),
        memberchk(encodings(File, _), Items)
    ->  items_unit(File, named, Items, User),
        Units0 = [User|Modules]
    ;   Units0 = Modules
    ),
    (   option(load(true), Options)
    ->  maplist(with_hooks_run, Units0, Units)
    ;   Units = Units0
    ),
    Files = [First|_],
    once(( member(Main, Units), memberchk(encodings(First, _), Main.items) )),
    units_program(Main, Units, Files, Program).

module_units([], _, _) --> [].
module_units([Item|Items], Files, Inherited) -->
    (   { Item = module(Spec, File, Inner) }
    ->  {   memberchk(File, Files)
        ->  Role = named, Passed = loaded
        ;   ( Spec = library(_) -> Role = library ; Role = Inherited ),
            Passed = Role
        },
        { items_unit(File, Role, Inner, Unit) },
        [Unit],
        module_units(Inner, Files, Passed)
    ;   []
    ),
    module_units(Items, Files, Inherited).

with_hooks_run(Unit, Unit.put(problems, Problems)) :-
    exclude(subsumes_term(problem(_, _, expansion_hook(_))), Unit.problems, Problems).

%!  items_program(+File, +Items, -Program) is det.
%
%   Program is the one module that Items describe.

items_program(File, Items, Program) :-
    items_unit(File, named, Items, Unit),
    units_program(Unit, [Unit], [File], Program).

units_program(Main, Units, Files, Program) :-
    maplist(get_dict(module), [Main|Units], Modules),
    pairs_keys_values(Pairs0, Modules, [Main|Units]),
    sort(1, @<, Pairs0, Pairs),
    ord_list_to_assoc(Pairs, Table),
    findall(File,
            ( member(Unit, Units), unit{file:File, module:Module} :< Unit,
              get_assoc(Module, Table, Holder), Holder.file \== File
            ),
            Rivals),
    trie_new(Memory),
    Program = Main.put(_{files:Files, units:Table, rivals:Rivals, memory:Memory}).

%!  program_unit(+Program, ?Module, -Unit) is nondet.

program_unit(Program, Module, Unit) :-
    (   Module == Program.module
    ->  Unit = Program
    ;   atom(Module)
    ->  get_assoc(Module, Program.units, Unit)
    ;   gen_assoc(Module, Program.units, _),
        program_unit(Program, Module, Unit)
    ).

%!  defines(+Unit, +Key) is semidet.

defines(Unit, Key) :-
    (   get_assoc(Key, Unit.predicates, _)
    ;   get_assoc((dynamic)-Key, Unit.declared, _)
    ;   get_assoc((multifile)-Key, Unit.declared, _)
    ),
    !.

items_unit(File, Role, Items0, Unit) :-
    findall(Goal, ( member(term(directive, Directive, _), Items0),
                    directive_goal(Directive, Goal)
                  ), Goals),
    module_exports(Goals, File, Module, Exports),
    findall(Declared, ( member(Goal, Goals), declares(Goal, Module, Declared) ), Declarations),
    findall(imported-Key-Origin, member(import(Key-Origin, _), Items0), Imports),
    append([Declarations, Imports], Pairs0),
    sort(1, @<, Pairs0, Pairs),
    ord_list_to_assoc(Pairs, Table),
    phrase(with_clauses(Items0, Module, Table), Items),
    convlist(keyed_clause, Items, Keyed),
    foldl(number_clause, Keyed, 1, _),
    predicate_table(Keyed, Predicates),
    findall(Option, ( member(Goal, Goals), directive_option(Goal, Option) ), Options),
    findall(problem(S, L, P), distinct(Cause, item_problem(Items, problem(S, L, P), Cause)),
            Problems),
    Unit = unit{file:File, module:Module, role:Role, exports:Exports, items:Items,
                predicates:Predicates, declared:Table, options:Options, problems:Problems}.

% A hook is mentioned once, however many clauses it has.
item_problem(Items, Problem, Cause) :-
    member(Problem, Items),
    ( Problem = problem(_, _, expansion_hook(Hook)) -> Cause = Hook ; Cause = Problem ).

module_exports(Goals, File, Module, Exports) :-
    (   member(Goal, Goals),
        ( Goal = module(Name, List) ; Goal = module(Name, List, _) ),
        is_list(List)
    ->  (   atom(Name)
        ->  Module = Name
        ;   file_base_name(File, Base),
            file_name_extension(Module, _, Base)
        ),
        convlist(predicate_key, List, Exports)
    ;   Module = user,
        Exports = all
    ).

directive_option(sound_unification(Options), Option) :-
    is_list(Options),
    member(Option, Options),
    nonvar(Option).
directive_option(set_prolog_flag(Flag, Value), on_cycle(error)) :-
    Flag-Value == occurs_check-error.

declares(Goal, Module, Kind-Key-Detail) :-
    declaration_kind(Goal, Kind, Specs),
    declared_spec(Specs, Module, Module, plain, Spec, Form),
    (   predicate_key(Spec, Key)
    ->  Detail = Form
    ;   callable(Spec),
        head_key(Spec, Key),
        Detail = Spec
    ).

declaration_kind(dynamic(Specs), dynamic, Specs).
declaration_kind(dynamic(Specs, _), dynamic, Specs).
declaration_kind(thread_local(Specs), dynamic, Specs).
declaration_kind(multifile(Specs), multifile, Specs).
declaration_kind(table(Specs), table, Specs).
declaration_kind(meta_predicate(Specs), meta_predicate, Specs).
declaration_kind(public(Specs), public, Specs).
declaration_kind(export(Specs), public, Specs).

declared_spec((A, B), In, Module, Form0, Spec, Form) =>
    declared_spec([A, B], In, Module, Form0, Spec, Form).
declared_spec([A|B], In, Module, Form0, Spec, Form) =>
    ( Part = A ; Part = B ),
    declared_spec(Part, In, Module, Form0, Spec, Form).
declared_spec(A as Options, In, Module, _, Spec, Form) =>
    declared_spec(A, In, Module, as(Options), Spec, Form).
declared_spec(In:A, _, Module, Form0, Spec, Form) =>
    declared_spec(A, In, Module, Form0, Spec, Form).
declared_spec(A, In, Module, Form0, Spec, Form) =>
    nonvar(A), In == Module, Spec = A, Form = Form0.

% Goal, as a directive, describes the program and runs none of it.
declaration(Goal) :-
    (   declaration_kind(Goal, _, _)
    ->  true
    ;   load_directive(Goal, _, _, _)
    ->  true
    ;   head_key(Goal, Key),
        memberchk(Key, [ module/2, module/3, op/3, set_prolog_flag/2, (discontiguous)/1, det/1,
                         (module_transparent)/1, (volatile)/1, style_check/1, license/1,
                         create_prolog_flag/3, predicate_options/3, char_conversion/2, mode/1,
                         sound_unification/0, sound_unification/1
                       ])
    ).

with_clauses([], _, _) --> [].
with_clauses([Item|Items], Module, Table) -->
    [Item],
    item_clauses(Item, Module, Table),
    with_clauses(Items, Module, Table).

item_clauses(term(clause, Term, Origin), Module, Table) -->
    !,
    { Origin = origin(File, Line, Written, _, _),
      catch(source_clause(Term, Written, Module, Owner, Clause0, Positions), error(Formal, _), true)
    },
    (   { var(Formal) }
    ->  { rule_head(Clause0, Head),
          head_key(Head, Plain),
          stored_clause(Owner, Module, Table, Plain, Clause0, Key, Clause)
        },
        [clause(Key, clause(Clause, Positions, Origin, _Order))],
        (   { expansion_hook(Plain) }
        ->  [problem(warning, File:Line:1, expansion_hook(Plain))]
        ;   []
        )
    ;   [problem(error, File:Line:1, bad_clause(Formal))]
    ).
item_clauses(term(directive, Directive, Origin), _, _) -->
    { \+ forall(directive_goal(Directive, Goal), declaration(Goal)),
      !,
      started_goal(Directive, Run),
      directive_clause(Run, '<directive>', Clause, Positions)
    },
    [clause('<directive>'/0, clause(Clause, Positions, Origin, _Order))].
item_clauses(_, _, _) --> [].

started_goal(initialization(Goal), Goal) :- !.
started_goal(initialization(Goal, _), Goal) :- !.
started_goal(Goal, Goal).

expansion_hook(term_expansion/2).
expansion_hook(term_expansion/4).
expansion_hook(goal_expansion/2).
expansion_hook(goal_expansion/4).

stored_clause(Owner, Module, Table, Name/Arity, Clause0, Key, Clause) :-
    (   Owner == Module,
        \+ get_assoc((dynamic)-Name/Arity, Table, _),
        \+ get_assoc((multifile)-Name/Arity, Table, _)
    ->  Key = Name/Arity,
        Clause = Clause0
    ;   open_name(Owner, Name, Invented),
        Key = Invented/Arity,
        Clause0 =.. [Neck, Head0, Body],
        (   compound(Head0)
        ->  compound_name_arguments(Head0, _, Arguments)
        ;   Arguments = []
        ),
        Head =.. [Invented|Arguments],
        Clause =.. [Neck, Head, Body]
    ).

%!  open_key(+Program, +Indicator, -Key) is det.
%
%   The file's clauses for its dynamic or multifile predicate Indicator are stored under Key.

open_key(Program, Name/Arity, Invented/Arity) :-
    open_name(Program.module, Name, Invented).

open_name(Module, Name, Invented) :-
    format(atom(Invented), '<open>~k', [Module-Name]).

%!  written_name(+Key, -Indicator) is det.
%
%   Indicator is the Name/Arity that the source uses for the predicate stored under Key.

written_name(Stored/Arity, Name/Arity) :-
    (   open_name_parts(Stored, _, Written)
    ->  Name = Written
    ;   Name = Stored
    ).

%!  written_head(+Program, +Stored, -Head) is det.
%
%   Head is the stored head Stored as the source names it, with its module if that is another.

written_head(Program, Stored, Head) :-
    (   functor(Stored, Invented, _, _),
        open_name_parts(Invented, Module, Name)
    ->  Stored =.. [_|Arguments],
        Plain =.. [Name|Arguments],
        ( Module == Program.module -> Head = Plain ; Head = Module:Plain )
    ;   Head = Stored
    ).

open_name_parts(Invented, Module, Name) :-
    atom(Invented),
    atom_concat('<open>', Text, Invented),
    catch(term_string(Module-Name, Text), error(syntax_error(_), _), fail).

keyed_clause(clause(Key, Clause), Key-Clause).

number_clause(_-clause(_, _, _, Order), Order, Next) :-
    Next is Order + 1.

predicate_table(Keyed, Predicates) :-
    keysort(Keyed, Sorted),
    group_pairs_by_key(Sorted, Groups),
    maplist(clause_array, Groups, Arrays),
    ord_list_to_assoc(Arrays, Predicates).

clause_array(Key-Clauses, Key-Array) :-
    compound_name_arguments(Array, clauses, Clauses).

%!  program_clause(+Program, +Key, ?Number, -Clause) is nondet.
%
%   Clause is `clause(Clause, Positions, Origin, Order)`, the one at Number of the predicate Key.

program_clause(Program, Key, Number, Clause) :-
    get_assoc(Key, Program.predicates, Array),
    arg(Number, Array, Clause).

%!  public_predicates(+Program, -Keys) is det.
%
%   Keys are the predicates of Program that code outside it can start: all of a plain file, and
%   of a module those that are exported, public or open, and the directives.

public_predicates(Program, Keys) :-
    assoc_to_keys(Program.predicates, All),
    (   Program.exports == all
    ->  Keys = All
    ;   findall(Key, ( member(Key, All), once(is_public(Program, Key)) ), Keys)
    ).

is_public(Program, Key) :- memberchk(Key, Program.exports).
is_public(Program, Key) :- get_assoc((public)-Key, Program.declared, _).
is_public(_, Key) :- \+ written_name(Key, Key).
is_public(_, Key) :- memberchk(Key, ['<directive>'/0, attr_unify_hook/2, attribute_goals/3]).
is_public(Program, main/1) :-
    program_clause(Program, '<directive>'/0, _, clause((_ :- Goal), _, _, _)),
    Goal == main.

%!  describe_source(+Program, +Predicate, -Description) is det.
%
%   Answers the planner's question about Predicate, a Module:Name/Arity.

describe_source(Program, Predicate, Description) :-
    Memory = Program.memory,
    (   trie_lookup(Memory, Predicate, Known)
    ->  true
    ;   description(Program, Predicate, Known),
        trie_update(Memory, Predicate, Known)
    ),
    Description = Known.

%!  resolve_predicate(+Program, +Predicate, -Home, -Description) is det.
%
%   Follows imports from Predicate to Home, the Module:Name/Arity that Description is of. Its
%   clauses have no locations.

resolve_predicate(Program, Predicate, Home, Description) :-
    resolve_predicate(Program, Predicate, [], Home, Description).

resolve_predicate(Program, Predicate, Visited, Home, Description) :-
    describe_source(Program, Predicate, Found),
    (   memberchk(Predicate, Visited)
    ->  Home = Predicate, Description = unknown
    ;   comes_from(Found, Predicate, Next)
    ->  resolve_predicate(Program, Next, [Predicate|Visited], Home, Description)
    ;   Home = Predicate,
        plain_description(Found, Description)
    ).

comes_from(imported(Module:Name), _:_/Arity, Next) => Next = Module:Name/Arity.
comes_from(imported(Module), _:Key, Next) => Next = Module:Key.
comes_from(autoloaded(Module), _:Key, Next) => Next = Module:Key.
comes_from(_, _, _) => fail.

plain_description(clauses(Meta, Located), Description) =>
    maplist(without_location, Located, Clauses),
    Description = clauses(Meta, Clauses).
plain_description(Found, Description) =>
    Description = Found.

without_location(_-Plain, Clause) => Clause = Plain.
without_location(Plain, Clause) => Clause = Plain.

description(Program, Module:Key, Description) :-
    (   program_unit(Program, Module, Unit)
    ->  (   Unit.role \== named,
            memberchk(problem(error, _, _), Unit.problems),
            defines(Unit, Key)
        ->  Description = unknown
        ;   unit_description(Program, Unit, Key, Description)
        )
    ;   Module == user
    ->  system_description(Key, Description)
    ;   describe_loaded(Module:Key, Description)
    ).

unit_description(Program, Unit, Key, Description) :-
    Declared = Unit.declared,
    (   get_assoc((multifile)-Key, Declared, _)
    ->  Description = unknown
    ;   get_assoc((dynamic)-Key, Declared, _)
    ->  (   ( holds_rules(Program, Unit.module, Key) ; get_assoc((table)-Key, Declared, _) )
        ->  Description = unknown
        ;   Description = facts
        )
    ;   get_assoc(Key, Unit.predicates, _)
    ->  findall(Clause, program_clause(Unit, Key, _, clause(Clause, _, _, _)), Clauses),
        (   get_assoc((table)-Key, Declared, _)
        ->  Description = tabled(Clauses)
        ;   get_assoc((meta_predicate)-Key, Declared, Meta), compound(Meta)
        ->  Description = clauses(Meta, Clauses)
        ;   Description = clauses(none, Clauses)
        )
    ;   Key == safe_unify/2,
        \+ get_assoc(imported-Key, Declared, local(_, _, _))
    ->  Description = imported(system:unify_with_occurs_check)
    ;   get_assoc(imported-Key, Declared, Origin)
    ->  import_description(Origin, Program, Description)
    ;   Unit.module \== user,
        program_unit(Program, user, User),
        defines(User, Key)
    ->  Description = imported(user)
    ;   system_description(Key, Description)
    ).

holds_rules(Program, Module, Name/Arity) :-
    open_name(Module, Name, Invented),
    program_unit(Program, _, Unit),
    program_clause(Unit, Invented/Arity, _, clause(Clause, _, _, _)),
    \+ subsumes_term((_ :- true), Clause).

import_description(library(Spec, Key), _, Description) :-
    describe_library(Spec, Key, Found),
    (   Found = imported(Module), atom(Module)
    ->  Key = Name/_,
        Description = imported(Module:Name)
    ;   Description = Found
    ).
import_description(local(File, Module, Name/_), Program, Description) :-
    (   program_unit(Program, Module, Unit),
        Unit.file == File
    ->  Description = imported(Module:Name)
    ;   Description = unknown
    ).

% Asking in `user` would mix in the program that happens to be loaded.
system_description(Key, Description) :-
    describe_loaded(system:Key, Found),
    (   ( Found == unknown ; Found = imported(_) ; Found = autoloaded(_) )
    ->  Description = Found
    ;   Description = imported(system)
    ).
