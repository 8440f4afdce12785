using System.Runtime.CompilerServices;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace DecisionOpt;

/// <summary>
/// The caller's options, extended to what a result may hold and JSON cannot: infinities and exceptions.
/// </summary>
internal static class PartOptions
{
    private static readonly ConditionalWeakTable<JsonSerializerOptions, JsonSerializerOptions> Extended = [];

    public static JsonSerializerOptions For(JsonSerializerOptions options) =>
        options.Converters is [.., ExceptionConverter] ? options : Extended.GetValue(options, Extend);

    /// <summary>The added converters come last, so that the caller's own take precedence.</summary>
    private static JsonSerializerOptions Extend(JsonSerializerOptions options)
    {
        const JsonNumberHandling AllowsInfinity =
            JsonNumberHandling.AllowNamedFloatingPointLiterals | JsonNumberHandling.WriteAsString;
        var extended = new JsonSerializerOptions(options);
        if ((options.NumberHandling & AllowsInfinity) == 0)
        {
            extended.Converters.Add(new FiniteNumberConverter());
        }

        extended.Converters.Add(new ExceptionConverter());
        return extended;
    }

    private sealed class FiniteNumberConverter : WriteOnlyConverter<double>
    {
        public override void Write(Utf8JsonWriter writer, double value, JsonSerializerOptions options)
        {
            if (double.IsFinite(value))
            {
                writer.WriteNumberValue(value);
            }
            else
            {
                writer.WriteNullValue();
            }
        }
    }

    /// <summary>Writes the type and the message. A stack trace is not for a server's clients.</summary>
    private sealed class ExceptionConverter : WriteOnlyConverter<Exception>
    {
        public override void Write(Utf8JsonWriter writer, Exception value, JsonSerializerOptions options) =>
            JsonSerializer.Serialize(writer, new { Type = value.GetType().FullName, value.Message }, options);
    }
}

/// <summary>A converter for what only a solve can create.</summary>
internal abstract class WriteOnlyConverter<T> : JsonConverter<T>
{
    public sealed override T Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        throw new NotSupportedException(
            $"A {typeof(T).Name} cannot be read from JSON. Read it into a type of your own.");
}
