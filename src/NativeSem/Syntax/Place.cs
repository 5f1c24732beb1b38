namespace NativeSem.Syntax;

/// <summary>A position in some text. The origin says what the text is, such as "the model".</summary>
internal readonly record struct Place(string Text, int Offset, string Origin)
{
    private const int ShownEachSide = 40;

    public int Line
    {
        get
        {
            int line = 1;
            for (int i = 0; i < Offset; i++)
            {
                bool endsPair = Text[i] == '\n' && i > 0 && Text[i - 1] == '\r';
                line += Characters.IsLineBreak(Text[i]) && !endsPair ? 1 : 0;
            }

            return line;
        }
    }

    /// <summary>An error that gives the line and position, then shows the spot.</summary>
    public SemException Error(string problem)
    {
        int start = Offset;
        while (start > 0 && !Characters.IsLineBreak(Text[start - 1]))
        {
            start--;
        }

        int end = Offset;
        while (end < Text.Length && end < Offset + ShownEachSide && !Characters.IsLineBreak(Text[end]))
        {
            end++;
        }

        int first = Math.Max(start, Offset - ShownEachSide);
        string shown = string.Concat(Text[first..end].Select(c => char.IsControl(c) ? ' ' : c));
        return new(
            $"Line {Line}, position {Offset - start + 1} of {Origin}: {problem}\n"
                + $"  {shown}\n  {new string(' ', Offset - first)}^"
        );
    }
}
