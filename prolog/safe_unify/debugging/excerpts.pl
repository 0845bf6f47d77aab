:- module(safe_unify_excerpts,
          [ location//1,                % +File:Line:Column
            excerpt//2,                 % +Site, +Style
            shown_path/2,               % +File, -Path
            query_text/2,               % +Term, -Text
            named_text/4,               % +Term, +Names, +Options, -Text
            printable/2                 % +Text, -Printable
          ]).
:- set_module(base(system)).
:- use_module(library(apply), [maplist/3]).
:- use_module(library(lists), [member/2]).

/** <module> Show places and terms in messages

The user's text must never reach a terminal as a control character, nor format/2 as a template.
*/

%!  location(+Place)// is det.
%
%   Place is File:Line:Column.

location(File:Line:Column) -->
    { shown_path(File, Path) },
    [ ansi(bold, '~w:~d:~d:', [Path, Line, Column]), ' ' ].

%!  shown_path(+File, -Path:string) is det.
%
%   Path is relative if File is below the working directory.

shown_path(File, Path) :-
    working_directory(Directory, Directory),
    (   Directory \== (/),
        atom_concat(Directory, Relative, File)
    ->  printable(Relative, Path)
    ;   printable(File, Path)
    ).

%!  excerpt(+Site:dict, +Style)// is det.
%
%   The line of Site, with the site marked.

excerpt(Site, Style) -->
    { site{source:Source, line:Line, column:Column, width:Width} :< Site,
      string_length(Source, Length),
      Skipped is min(Length, max(0, Column - 101)),
      Shown is min(Length - Skipped, 160),
      sub_string(Source, Skipped, Shown, _, Window),
      printable(Window, Text),
      Before is min(Shown, Column - 1 - Skipped),
      sub_string(Text, 0, Before, _, Prefix),
      string_chars(Prefix, Chars),
      maplist(blank, Chars, Padding),
      Marks is max(1, min(Width, Shown - Before))
    },
    [ '~|~t~d~6+ | ~w'-[Line, Text], nl,
      '       | ~s'-[Padding], ansi(Style, '~*c', [Marks, 0'^])
    ].

blank('\t', '\t') :- !.
blank(_, ' ').

%!  query_text(+Term, -Text:string) is det.
%
%   Text reads back as a variant of Term.

query_text(Term, Text) :-
    named_text(Term, [], [], Text).

%!  named_text(+Term, +Names, +Options, -Text:string) is det.
%
%   Text is Term with the variable Names, written with the further Options.

named_text(Term, Names, Options, Text) :-
    term_variables(Term, Variables),
    term_singletons(Term, Singletons),
    name_variables(Variables, Singletons, 0, Names, AllNames),
    format(string(Text), '~W',
           [Term, [quoted(true), spacing(next_argument), variable_names(AllNames)|Options]]).

name_variables([], _, _, Names, Names).
name_variables([Variable|Variables], Singletons, Count, Names0, Names) :-
    (   member(_ = Named, Names0), Named == Variable
    ->  name_variables(Variables, Singletons, Count, Names0, Names)
    ;   member(Single, Singletons), Single == Variable
    ->  name_variables(Variables, Singletons, Count, ['_' = Variable|Names0], Names)
    ;   format(atom(Name), '~W', ['$VAR'(Count), [numbervars(true)]]),
        Next is Count + 1,
        (   memberchk(Name = _, Names0)
        ->  name_variables([Variable|Variables], Singletons, Next, Names0, Names)
        ;   name_variables(Variables, Singletons, Next, [Name = Variable|Names0], Names)
        )
    ).

%!  printable(+Text, -Printable:string) is det.
%
%   Printable has `?` for each character of Text that a terminal would obey.

printable(Text, Printable) :-
    atom_codes(Text, Codes0),
    maplist(printable_code, Codes0, Codes),
    string_codes(Printable, Codes).

printable_code(Code0, Code) :-
    (   ( Code0 < 32, Code0 =\= 0'\t ; between(127, 159, Code0) )
    ->  Code = 0'?
    ;   Code = Code0
    ).
