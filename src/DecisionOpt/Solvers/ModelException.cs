using System.Globalization;

namespace DecisionOpt;

/// <summary>A mistake in a model or its options. The message gives the name, value, rule and remedy.</summary>
public class ModelException : Exception
{
    /// <summary>Creates the exception with the given message.</summary>
    public ModelException(string message)
        : base(message)
    {
    }

    /// <summary>Creates the exception with the given message and cause.</summary>
    public ModelException(string message, Exception? innerException)
        : base(message, innerException)
    {
    }

    /// <summary>Creates the exception from a message whose numbers read the same under every culture.</summary>
    internal static ModelException Of(FormattableString message) => new(message.ToString(CultureInfo.InvariantCulture));
}
