:- module(bench_plot, [write_plot/2]).

/** <module> The benchmark as an SVG chart: one line a program, on a logarithmic axis */

:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(lists)).
:- use_module(library(sgml)).
:- use_module(tables).

series(flag,       '#d55e00', 'occurs_check flag').
series(linearised, '#999999', 'linear heads with explicit checks').
series(pack,       '#0072b2', safe_unify).

width(760).
line_height(15).
axis(190, 730).

%!  write_plot(+File, +Sections) is det.
%
%   Sections is a list of Title-Rows.

write_plot(File, Sections) :-
    must_be(list(pair), Sections),
    findall(Line, ( member(Title-Rows, Sections), member(Line, [gap, title(Title)|Rows]) ), Lines),
    setup_call_cleanup(open(File, write, Out, [encoding(utf8)]),
                       ( phrase(chart(Lines), Elements), maplist(emit(Out), Elements) ),
                       close(Out)).

emit(Out, Format-Arguments) :-
    format(Out, Format, Arguments),
    nl(Out).

chart(Lines) -->
    { length(Lines, Count),
      line_y(Count, Bottom),
      Height is Bottom + 40,
      width(Width),
      findall(Variant, series(Variant, _, _), Variants) },
    [ '<svg xmlns="http://www.w3.org/2000/svg" width="~d" height="~d" font-family="sans-serif" font-size="11">'
      -[Width, Height],
      '<rect width="100%" height="100%" fill="white"/>'-[] ],
    foldl(tick(Bottom), [0.5, 1, 2, 4, 8, 16]),
    foldl(legend, Variants, [190, 330, 560]),
    lines(Lines, 0),
    { CaptionY is Bottom + 32 },
    text(460, CaptionY, 'text-anchor="middle"', 'CPU time over the baseline; less is better'),
    [ '</svg>'-[] ].

line_y(Index, Y) :-
    line_height(Height),
    Y is 30 + Index * Height.

% The axis ends at 16, so that quadratic cases do not squeeze the rest together.
ratio_x(Ratio, X) :-
    axis(Left, Right),
    X is round(Left + (Right - Left) * log(2 * max(0.5, min(16, Ratio))) / log(32)).

tick(Bottom, Ratio) -->
    { ratio_x(Ratio, X),
      LabelY is Bottom + 14,
      ( Ratio == 1 -> Colour = '#444444' ; Colour = '#dddddd' ) },
    [ '<line x1="~d" x2="~d" y1="34" y2="~d" stroke="~w"/>'-[X, X, Bottom, Colour] ],
    text(X, LabelY, 'text-anchor="middle"', Ratio).

legend(Variant, X) -->
    { series(Variant, Colour, Label), LabelX is X + 9 },
    dot(X, 20, Colour),
    text(LabelX, 20, '', Label).

lines([], _) --> [].
lines([Line|Lines], Index) -->
    { line_y(Index, Y), Next is Index + 1 },
    line(Line, Y),
    lines(Lines, Next).

line(gap, _) --> [].
line(title(Title), Y) -->
    text(8, Y, 'font-weight="bold"', Title).
line(Name-Results, Y) -->
    { baseline(Results, Base),
      findall(Colour-Ratio, ( series(Variant, Colour, _), ratio(Results, Variant, Base, Ratio) ), Marks) },
    text(180, Y, 'text-anchor="end"', Name),
    foldl(mark(Y), Marks),
    beyond_axis(Results, Base, Y).

mark(Y, Colour-Ratio) -->
    { arg(1, Ratio, Number), ratio_x(Number, X) },
    dot(X, Y, Colour).

beyond_axis(Results, Base, Y) -->
    { ratio(Results, flag, Base, Ratio),
      arg(1, Ratio, Number),
      ( Number > 16 ; Ratio = at_least(_) ),
      !,
      ( Ratio = at_least(_) -> Bound = 'over ' ; Bound = '' ),
      Rounded is floor(Number),
      format(atom(Label), 'flag: ~w~D', [Bound, Rounded]),
      ratio_x(0.94 * min(16, Number), X) },
    text(X, Y, 'text-anchor="end"', Label).
beyond_axis(_, _, _) --> [].

dot(X, Baseline, Colour) -->
    { Y is Baseline - 4 },
    [ '<circle cx="~d" cy="~d" r="4" fill="~w" fill-opacity="0.85"/>'-[X, Y, Colour] ].

text(X, Y, Attributes, Content) -->
    { format(atom(Plain), '~w', [Content]), xml_quote_cdata(Plain, Quoted, utf8) },
    [ '<text x="~d" y="~d" ~w>~w</text>'-[X, Y, Attributes, Quoted] ].
