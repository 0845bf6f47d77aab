:- module(safe_unify_export_support,
          [ unused_prefix/2,            % +Program, -Prefix
            library_copies//3,          % +Requests, +Context, -Definitions
            runtime_texts/3             % +Keys, +Prefix, -Texts
          ]).
:- set_module(base(system)).
:- use_module(library(apply), [maplist/3]).
:- use_module(library(assoc), [gen_assoc/3]).
:- use_module(library(lists), [append/3, member/2]).
:- use_module(library(occurs), [sub_term/2]).
:- use_module(export_goals, [library_copy//3]).
:- use_module('../source/source_clauses', [head_key/2]).
:- use_module('../source/source_program', [program_clause/4, source_program/3]).
:- use_module('../source/source_text', [source_text/3]).

/** <module> The definitions that an export adds to a program

None may take a name that the program has.
*/

%!  unused_prefix(+Program, -Prefix) is det.
%
%   No predicate that Program defines, declares or imports has a name that starts with Prefix.

unused_prefix(Program, Prefix) :-
    (   Prefix = sound_
    ;   between(2, inf, Number),
        atomic_list_concat([sound, Number, '_'], Prefix)
    ),
    \+ ( ( gen_assoc(Name/_, Program.predicates, _) ; gen_assoc(_-Name/_, Program.declared, _) ),
         Name \== sound_unification,
         sub_atom(Name, 0, _, _, Prefix)
       ),
    !.

%!  library_copies(+Requests, +Context, -Definitions)// is det.
%
%   Definitions has `copy(Home, Clauses)` for each `Location-Copy` of Requests, and for the copies
%   that these need in turn. Describes the notes of sound_clause//3, but a refusal is
%   `refused(Location, Reason)`, at the place in the user's file that led to it.

library_copies(Requests, Context, Definitions) -->
    { findall(request(Location, Key, Copy),
              ( member(Location-Copy, Requests), Copy = copy(_:Key, _) ),
              Queue)
    },
    copies(Queue, [], Context, Definitions).

copies([], _, _, []) --> [].
copies([request(Location, Called, Copy)|Queue], Done, Context, Definitions) -->
    (   { memberchk(Copy, Done) }
    ->  copies(Queue, Done, Context, Definitions)
    ;   { phrase(library_copy(Context, Copy, Clauses), Notes),
          Copy = copy(Home, _),
          Definitions = [copy(Home, Clauses)|More],
          findall(request(Location, Called, Next), member(copy(_, Next), Notes), Needed),
          append(Needed, Queue, Longer)
        },
        (   { memberchk(refusal(_, Reason), Notes) }
        ->  [refused(Location, in_library(Called, Reason))]
        ;   Notes
        ),
        copies(Longer, [Copy|Done], Context, More)
    ).

%!  runtime_texts(+Keys, +Prefix, -Texts:list(string)) is det.
%
%   Texts are the clauses of export_runtime.pl that the predicates Keys need, renamed to Prefix.
%   The names in Keys have no prefix.

runtime_texts([], _, []) :- !.
runtime_texts(Keys, Prefix, Texts) :-
    module_property(safe_unify_export_support, file(Here)),
    absolute_file_name('export_runtime.pl', File, [relative_to(Here)]),
    source_program([File], [], Runtime),
    source_text(File, [0-utf8], Whole),
    findall(Name/Arity, ( member(Base/Arity, Keys), atom_concat(sound_, Base, Name) ), Roots),
    reachable(Roots, Runtime, [], Needed),
    findall(Text,
            ( member(clause(Key, clause(_, _, origin(_, _, _, _, From-To), _)), Runtime.items),
              memberchk(Key, Needed),
              Length is To - From,
              sub_string(Whole, From, Length, _, Text)
            ),
            Originals),
    maplist(renamed(Prefix), Originals, Texts).

reachable([], _, Needed, Needed).
reachable([Key|Keys], Runtime, Seen, Needed) :-
    (   memberchk(Key, Seen)
    ->  reachable(Keys, Runtime, Seen, Needed)
    ;   findall(Callee,
                ( program_clause(Runtime, Key, _, clause((_ :- Body), _, _, _)),
                  sub_term(Goal, Body),
                  compound(Goal),
                  head_key(Goal, Callee)
                ),
                Callees, Keys),
        reachable(Callees, Runtime, [Key|Seen], Needed)
    ).

renamed(Prefix, Text, Renamed) :-
    atomic_list_concat(Parts, sound_, Text),
    atomic_list_concat(Parts, Prefix, Atom),
    atom_string(Atom, Renamed).
