namespace NativeSem.Plots;

/// <summary>A place or a step. On a page the unit is the point, 1/72 inch, and y runs upwards.</summary>
internal readonly record struct Point(double X, double Y)
{
    public double Length => Math.Sqrt((X * X) + (Y * Y));

    public Point Unit => Length > 0 ? this * (1 / Length) : new(1, 0);

    /// <summary>Turned a quarter to the left.</summary>
    public Point Normal => new(-Y, X);

    public static Point operator +(Point a, Point b) => new(a.X + b.X, a.Y + b.Y);

    public static Point operator -(Point a, Point b) => new(a.X - b.X, a.Y - b.Y);

    public static Point operator *(Point a, double factor) => new(a.X * factor, a.Y * factor);

    public static Point Towards(double angle) => new(Math.Cos(angle), Math.Sin(angle));

    /// <summary>The place at a share of a line's length.</summary>
    public static Point Along(Point[] line, double share)
    {
        double left = share * line.Zip(line.Skip(1), (a, b) => (b - a).Length).Sum();
        int i = 1;
        for (; i < line.Length - 1 && left > (line[i] - line[i - 1]).Length; i++)
        {
            left -= (line[i] - line[i - 1]).Length;
        }

        return line[i - 1] + ((line[i] - line[i - 1]).Unit * left);
    }

    public double Dot(Point other) => (X * other.X) + (Y * other.Y);

    /// <summary>A cubic Bézier curve as a line of short pieces.</summary>
    public static Point[] Curve(Point a, Point b, Point c, Point d, int pieces = 32) =>
        [
            .. Enumerable
                .Range(0, pieces + 1)
                .Select(i => (double)i / pieces)
                .Select(t =>
                    (a * Math.Pow(1 - t, 3))
                    + (b * (3 * t * (1 - t) * (1 - t)))
                    + (c * (3 * t * t * (1 - t)))
                    + (d * (t * t * t))
                ),
        ];
}

internal readonly record struct Box(double Left, double Bottom, double Right, double Top)
{
    public double Width => Right - Left;

    public double Height => Top - Bottom;

    public Point Centre => new((Left + Right) / 2, (Bottom + Top) / 2);

    public Point[] Corners =>
        [new(Left, Bottom), new(Right, Bottom), new(Right, Top), new(Left, Top), new(Left, Bottom)];

    public static Box Around(Point centre, double width, double height) =>
        new(centre.X - (width / 2), centre.Y - (height / 2), centre.X + (width / 2), centre.Y + (height / 2));

    public static Box Of(IReadOnlyCollection<Point> points) =>
        new(points.Min(at => at.X), points.Min(at => at.Y), points.Max(at => at.X), points.Max(at => at.Y));

    public Box Grown(double margin) => new(Left - margin, Bottom - margin, Right + margin, Top + margin);

    public bool Meets(Box other) =>
        Left < other.Right && other.Left < Right && Bottom < other.Top && other.Bottom < Top;

    public bool Meets(Point[] line)
    {
        for (int i = 1; i < line.Length; i++)
        {
            (Point a, Point b) = (line[i - 1], line[i]);
            Point across = (b - a).Normal;
            if (
                Meets(new Box(Math.Min(a.X, b.X), Math.Min(a.Y, b.Y), Math.Max(a.X, b.X), Math.Max(a.Y, b.Y)))
                && 2 * Math.Abs(across.Dot(Centre - a)) <= (Math.Abs(across.X) * Width) + (Math.Abs(across.Y) * Height)
            )
            {
                return true;
            }
        }

        return false;
    }
}
